// A table whose rows are picked by click or by arrow key. All text goes in as text, never as markup.

const PICK_HOLDS_MILLISECONDS = 1500;

function row(tag, texts) {
  const element = document.createElement("tr");
  element.append(...texts.map((textContent) => Object.assign(document.createElement(tag), { textContent })));
  return element;
}

class PickTable {
  constructor(parent) {
    this.box = Object.assign(document.createElement("div"), { className: "moql-table" });
    this.table = Object.assign(document.createElement("table"), { tabIndex: 0, role: "grid" });
    this.head = this.table.createTHead();
    this.body = this.table.createTBody();
    this.box.append(this.table);
    parent.append(this.box);
    // Not on the click, which a redraw would swallow. A finger picks as it lifts, which it never does in a swipe.
    const pickRow = (event) => this.pick(event.target.closest("tr")?.dataset.id);
    this.body.onpointerdown = (event) => event.pointerType === "touch" || pickRow(event);
    this.body.onpointerup = (event) => event.pointerType !== "touch" || pickRow(event);
    this.table.onkeydown = (event) => this.move(event);
  }

  update(data, send) {
    Object.assign(this, { data, send });
    this.box.style.height = data.height;
    this.table.ariaLabel = data.label;
    const content = JSON.stringify([data.headings, data.rows]);
    if (content !== this.content) {
      this.content = content;
      this.head.replaceChildren(row("th", data.headings));
      this.body.replaceChildren(
        ...data.rows.map(([id, texts]) => {
          const element = row("td", texts);
          element.dataset.id = id;
          return element;
        }),
      );
    }
    // A poll that was on its way during a key press must not move the selection back.
    const awaited = this.selected !== data.selected && Date.now() < this.pickedAt + PICK_HOLDS_MILLISECONDS;
    if (!awaited) this.pickedAt = 0;
    this.mark(awaited ? this.selected : data.selected);
  }

  mark(id) {
    const moved = id !== this.selected;
    this.selected = id;
    for (const element of this.body.rows) {
      element.ariaSelected = String(element.dataset.id === id);
      if (moved && element.dataset.id === id) this.reveal(element);
    }
  }

  // scrollIntoView would scroll the page as well.
  reveal({ offsetTop, offsetHeight }) {
    const lowest = offsetTop + offsetHeight - this.box.clientHeight;
    this.box.scrollTop = Math.min(Math.max(this.box.scrollTop, lowest), offsetTop - this.head.offsetHeight);
  }

  move(event) {
    const ids = this.data.rows.map(([id]) => id);
    const at = ids.indexOf(this.selected);
    const target = { ArrowDown: at + 1, ArrowUp: Math.max(0, at - 1), Home: 0, End: ids.length - 1 }[event.key];
    if (target === undefined) return;
    event.preventDefault();
    this.pick(ids[target]);
  }

  pick(id) {
    if (id === undefined) return;
    this.pickedAt = Date.now();
    this.mark(id);
    this.send(id);
  }
}

export default function ({ parentElement, data, setStateValue }) {
  const table = (parentElement.moqlTable ??= new PickTable(parentElement));
  table.update(data, (id) => setStateValue("pick", { id, at: Date.now() }));
}
