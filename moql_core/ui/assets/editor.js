// The editable Gantt chart: its controls, its keys, and the edits on their way to the server.

const version = new URL(import.meta.url).search;
const [{ Picture, FREE, MACHINE, TIME, FROZEN }, { Pointer }, { dateAt }] = await Promise.all([
  import(`./editor_canvas.js${version}`),
  import(`./editor_pointer.js${version}`),
  import(`./plot.js${version}`),
]);

const PINS = ["none", "machine", "time"];
const PIN_WORDS = ["", "Pinned to its machine", "Pinned to its machine and time", "Frozen", "In progress"];
const PIN_KEYS = { KeyU: FREE, KeyM: MACHINE, KeyT: TIME };
const DATE = { timeZone: "UTC", weekday: "short", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" };
const MOST_NAMES = 6;
const PIN_OPTIONS = "<option>No</option><option>Machine</option><option>Machine and time</option>";
const LAYOUT = `
<div class="moql-editor-row">
  <dl data-part="effects" aria-label="Each objective, and its change since the first edit"></dl>
  <div class="moql-editor-group">
    <button data-part="resume" title="Go back to the plan that you last edited">Last edited plan</button>
    <button data-part="undo" title="Undo the last edit (Ctrl+Z)">Undo</button>
    <button data-part="redo" title="Redo it (Ctrl+Y)">Redo</button>
    <button data-part="compact" title="Start everything as early as it can, in the same order">Close gaps</button>
    <button data-part="out" aria-label="Zoom out" title="Zoom out (−)">−</button>
    <button data-part="in" aria-label="Zoom in" title="Zoom in (+, or Ctrl and the wheel)">+</button>
    <button data-part="svg" title="Download the whole chart as a picture">Save as SVG</button>
    <label data-part="datesLabel" title="Shows the nights, weekends and holidays. Off, they are folded away">
      <input type="checkbox" data-part="dates">Closed time</label>
  </div>
</div>
<fieldset class="moql-editor-row" data-part="tools" aria-label="The chosen operation">
  <strong data-part="name"></strong>
  <label title="The machines that can do it">Machine <select data-part="machine"></select></label>
  <label title="Type a start, and press Enter">Start <input data-part="start" step="any" min="0"></label>
  <div class="moql-editor-group">
    <button data-part="earlier" title="One place earlier on its machine (Shift+Left)">Earlier</button>
    <button data-part="later" title="One place later on its machine (Shift+Right)">Later</button>
  </div>
  <label title="Every later solve keeps a pin">Pin step <select data-part="pin">${PIN_OPTIONS}</select></label>
  <label title="Pins all of the order's steps">Pin order <select data-part="orderPin">
    ${PIN_OPTIONS}<option hidden>Some steps</option></select></label>
</fieldset>
<div class="moql-editor-chart" data-part="chart" tabindex="0" role="application" aria-label="Editable Gantt chart">
  <div data-part="handle" hidden></div><div data-part="tip" hidden></div>
</div>
<p data-part="note" role="status"></p>
<p data-part="key"></p>
<p data-part="help">Drag a bar to move it. By keyboard: the arrows choose a bar, Shift and an arrow moves it,
  M pins it to its machine (○), T to its time too (●), U unpins it, and Ctrl+Z undoes.</p>
<p data-part="spoken" aria-live="polite"></p>`;

const element = (tag, textContent, more = {}) => Object.assign(document.createElement(tag), { textContent, ...more });

class Editor {
  constructor(parent) {
    this.root = element("div", "", { className: "moql-editor", innerHTML: LAYOUT });
    parent.append(this.root);
    const parts = Object.fromEntries([...this.root.querySelectorAll("[data-part]")].map((part) => [part.dataset.part, part]));
    // A page served over plain HTTP has no randomUUID.
    const sender = crypto.getRandomValues(new Uint32Array(2)).join("-");
    Object.assign(this, { parts, sender, chosen: null, waiting: [], sent: 0 });
    parts.help.id = `moql-editor-help-${sender}`;
    parts.chart.setAttribute("aria-describedby", parts.help.id);
    this.picture = new Picture(parts.chart, () => this.placeHandle());
    this.pointer = new Pointer(this);
    for (const kind of ["undo", "redo", "compact", "resume"]) parts[kind].onclick = () => this.send({ kind });
    for (const kind of ["earlier", "later"]) parts[kind].onclick = () => this.edit({ kind });
    // The server draws the picture, and the page's hidden button fetches it.
    parts.svg.onclick = () => document.querySelector(".st-key-plan_editor-svg button").click();
    parts.in.onclick = () => this.zoom(2);
    parts.out.onclick = () => this.zoom(0.5);
    parts.dates.onchange = () => this.setState("dates", parts.dates.checked);
    parts.machine.onchange = () => this.edit({ kind: "transfer", machine: Number(parts.machine.value) });
    parts.pin.onchange = () => this.edit({ kind: "pin", pin: PINS[parts.pin.selectedIndex] });
    parts.orderPin.onchange = () => this.edit({ kind: "pin order", pin: PINS[parts.orderPin.selectedIndex] });
    // A date field reports a change for each digit typed.
    parts.start.onblur = () => this.takeStart();
    parts.start.onkeydown = ({ key }) => key === "Enter" && this.takeStart();
    this.root.addEventListener("keydown", (event) => this.key(event));
  }

  async update(data, setState) {
    Object.assign(this, { data, setState });
    if (data.plan !== this.packed) {
      const plan = JSON.parse((this.packed = data.plan));
      plan.rows = plan.machines.map(() => []);
      plan.machine.forEach((row, index) => plan.rows[row].push(index));
      plan.rows.forEach((row) => row.sort((one, other) => plan.start[one] - plan.start[other]));
      if (this.plan && String([plan.jobs, plan.job]) !== String([this.plan.jobs, this.plan.job])) this.chosen = null;
      this.plan = plan;
    }
    const waited = this.waiting.length;
    this.waiting = this.waiting.filter(({ number }) => number > (data.received[this.sender] ?? 0));
    const isAnswer = this.waiting.length < waited;
    const held = this.pointer.pressed?.held ?? (this.waiting.length ? this.picture.marks?.held : undefined);
    this.picture.marks = { chosen: this.chosen, held };
    this.showState();
    this.showChosen(isAnswer);
    await this.picture.show(data, this.plan);
    if (isAnswer && this.chosen !== null && !this.pointer.pressed) this.picture.bringIntoView(this.chosen);
    this.root.ariaBusy = this.waiting.length > 0;
    this.root.dataset.revision = data.revision;
  }

  // Every edit that the server has not confirmed is sent again, and its number keeps it from counting twice.
  send(edit) {
    const { revision, token } = this.data;
    this.waiting.push({ dated: this.plan.dated, ...edit, number: ++this.sent, revision, token });
    this.root.ariaBusy = true;
    this.setState("edits", { sender: this.sender, edits: [...this.waiting] });
  }

  edit(edit) {
    if (this.chosen !== null) this.send({ ...edit, operation: this.chosen });
  }

  choose(index, held) {
    const isNew = index !== this.chosen;
    this.chosen = index;
    if (isNew) this.showChosen(true);
    this.picture.paint({ chosen: index, held });
  }

  zoom(factor) {
    const [start, [from, to]] = [this.plan.start[this.chosen], this.picture.range];
    this.picture.zoom(factor, start >= from && start <= to ? start : undefined);
  }

  showState() {
    const { parts, data } = this;
    const effects = data.effects.map(([label, value, change, sign]) => {
      const [effect, figure] = [element("div", ""), element("dd", `${value} `)];
      if (change) figure.append(element("span", change, { className: sign < 0 ? "better" : "worse" }));
      effect.append(element("dt", label), figure);
      return effect;
    });
    parts.effects.replaceChildren(...effects);
    // A button that is disabled under the keyboard's focus would lose that focus.
    [parts.undo.ariaDisabled, parts.redo.ariaDisabled] = [!data.can.undo, !data.can.redo];
    Object.assign(parts.key, { textContent: this.plan.key, hidden: !this.plan.key });
    parts.resume.hidden = !data.can.resume;
    parts.datesLabel.hidden = !data.can.date;
    parts.dates.checked = this.plan.dated;
    // A note answers an edit, so a chart that has sent none shows none.
    parts.note.textContent = this.sent ? data.note : "";
    parts.note.classList.toggle("refused", this.sent > 0 && data.refused);
  }

  showChosen(replacesTyping) {
    const { parts, plan, chosen } = this;
    const isNone = chosen === null;
    parts.tools.disabled = isNone;
    parts.name.textContent = parts.name.title = isNone ? "Click a bar to choose it" : this.name(chosen);
    parts.spoken.textContent = isNone ? "" : this.details(chosen).join(". ");
    const able = isNone ? [] : plan.options[chosen];
    parts.machine.replaceChildren(...able.map((row) => new Option(plan.machines[row], row, false, row === plan.machine[chosen])));
    if (replacesTyping || document.activeElement !== parts.start) {
      const start = plan.start[chosen];
      parts.start.type = this.hasDates ? "datetime-local" : "number";
      parts.start.step = this.hasDates ? 60 : "any";
      parts.start.value = isNone ? "" : this.hasDates ? this.date(start).toISOString().slice(0, 16) : Number(start.toFixed(6));
      this.shownStart = parts.start.value;
    }
    const own = new Set(plan.pin.filter((pin, index) => plan.job[index] === plan.job[chosen] && pin < FROZEN));
    parts.pin.disabled = plan.pin[chosen] >= FROZEN;
    parts.pin.selectedIndex = Math.min(plan.pin[chosen] ?? FREE, TIME);
    parts.orderPin.selectedIndex = own.size > 1 ? PINS.length : ([...own][0] ?? FREE);
  }

  takeStart() {
    const { value, valueAsNumber: at } = this.parts.start;
    if (value === this.shownStart || !Number.isFinite(at)) return;
    this.shownStart = value;
    this.edit({ kind: "start", at, dated: this.hasDates });
  }

  name(index) {
    return `${this.plan.jobs[this.plan.job[index]]}, step ${this.plan.step[index]}`;
  }

  get hasDates() {
    return Boolean(this.plan.dated || this.plan.folds);
  }

  date(time, isEnd) {
    return new Date(this.plan.dated ? time : dateAt(this.plan.folds, time, isEnd));
  }

  time(time, isEnd = false) {
    if (this.hasDates) return this.date(time, isEnd).toLocaleString("en-GB", DATE).replaceAll(",", "");
    return `${Number(time.toFixed(2)).toLocaleString("en")} ${this.plan.unit}`.trim();
  }

  details(index) {
    const { machines, machine, start, end, pin, dues, late, job } = this.plan;
    const place = `${machines[machine[index]]}, ${this.time(start[index])} to ${this.time(end[index], end[index] > start[index])}`;
    const due = [dues[job[index]], late[job[index]]].filter(Boolean).join(", ");
    return [this.name(index), ...this.plan.facts[index], place, ...this.phases(index), due, PIN_WORDS[pin[index]]].filter(Boolean);
  }

  phases(index) {
    const { setups, pauses, people, loads } = this.plan;
    const [[setter, worker], runStart] = [people[index] ?? [], setups[index] && pauses[index]?.[2 * setups[index]]];
    const others = loads[index]?.steps.filter((step) => step !== index).map((step) => this.plan.jobs[this.plan.job[step]]);
    return [
      setter && setups[index] && `Set up by ${setter}`,
      (runStart || worker) && `Run${runStart ? ` from ${this.time(runStart)}` : ""}${worker ? ` by ${worker}` : ""}`,
      others && `In a load with ${others.slice(0, MOST_NAMES).join(", ")}${others.length > MOST_NAMES ? " and more" : ""}`,
    ];
  }

  tip(index, x, y) {
    this.parts.chart.classList.toggle("over-bar", index !== null);
    this.showTip(index === null ? [] : this.details(index), x, y);
  }

  tipOfDrop({ row, time, between, into }, x, y) {
    const name = this.plan.machines[row];
    const free = into === undefined ? `from ${this.time(time)}` : "into this load";
    const place = `${name}, ${between === undefined ? free : "in at the mark"}`;
    this.showTip([this.plan.options[this.chosen].includes(row) ? place : `${name} cannot do this step`], x, y);
  }

  showTip(lines, x, y) {
    const { tip, chart } = this.parts;
    tip.hidden = !lines.length;
    if (tip.hidden) return;
    tip.replaceChildren(...lines.map((line) => element("div", line)));
    tip.style.left = `${Math.max(0, Math.min(x + 14, chart.clientWidth - tip.offsetWidth))}px`;
    tip.style.top = `${y + 24 + tip.offsetHeight < chart.clientHeight ? y + 24 : Math.max(0, y - 24 - tip.offsetHeight)}px`;
  }

  placeHandle() {
    const { handle } = this.parts;
    const { area } = this.picture;
    handle.hidden = this.chosen === null;
    if (handle.hidden) return;
    const [x, top, length, height] = this.picture.rectangle(this.chosen);
    const [left, right] = [Math.max(x, area.left), Math.min(x + length, area.left + area.width)];
    handle.hidden = right < left;
    Object.assign(handle.style, { left: `${left}px`, top: `${top}px`, width: `${right - left}px`, height: `${height}px` });
  }

  key(event) {
    const { key, shiftKey, target } = event;
    const letter = `Key${key.toUpperCase()}`;
    const [across, down] = [{ ArrowLeft: -1, ArrowRight: 1 }[key] ?? 0, { ArrowUp: -1, ArrowDown: 1 }[key] ?? 0];
    if (event.ctrlKey || event.metaKey) {
      if (target === this.parts.start || !["KeyZ", "KeyY"].includes(letter)) return;
      this.send({ kind: letter === "KeyY" || shiftKey ? "redo" : "undo" });
    } else if (target !== this.parts.chart || event.altKey || !this.picture.isReady) return;
    else if (key === "Escape") this.pointer.pressed ? this.pointer.cancel() : this.choose(null);
    else if (shiftKey && across) this.edit({ kind: across < 0 ? "earlier" : "later" });
    else if (shiftKey && down) this.edit({ kind: down < 0 ? "up" : "down" });
    else if (across || down) this.goTo(this.neighbour(across, down));
    else if (key === "PageUp" || key === "PageDown") this.goTo(this.nextStep(key === "PageUp" ? -1 : 1));
    else if (letter in PIN_KEYS) this.edit({ kind: shiftKey ? "pin order" : "pin", pin: PINS[PIN_KEYS[letter]] });
    else if (["+", "=", "-"].includes(key)) this.zoom(key === "-" ? 0.5 : 2);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  goTo(index) {
    if (index === undefined) return;
    this.choose(index);
    this.picture.bringIntoView(index);
    this.parts.handle.scrollIntoView({ block: "nearest" });
  }

  neighbour(across, down) {
    const { rows, machine, start } = this.plan;
    if (this.chosen === null) return rows.find((row) => row.length)[0];
    const own = machine[this.chosen];
    if (across) return rows[own][rows[own].indexOf(this.chosen) + across];
    const row = (down > 0 ? rows.slice(own + 1) : rows.slice(0, own).reverse()).find((each) => each.length);
    const distance = (index) => Math.abs(start[index] - start[this.chosen]);
    return row?.reduce((best, index) => (distance(index) < distance(best) ? index : best));
  }

  nextStep(by) {
    const { job } = this.plan;
    return this.chosen !== null && job[this.chosen + by] === job[this.chosen] ? this.chosen + by : undefined;
  }
}

export default function ({ parentElement, data, setStateValue }) {
  const editor = (parentElement.moqlEditor ??= new Editor(parentElement));
  editor.update(data, setStateValue);
  // Streamlit also cleans up after a call that a newer one overtook, while the chart is still wanted.
  return () => setTimeout(() => parentElement.isConnected || editor.picture.remove());
}
