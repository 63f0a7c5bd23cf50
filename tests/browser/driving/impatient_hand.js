// The impatient user's hand. Each deed waits only until its control is on screen, and is then done in one go.
// Playwright's own actions take several round trips each, and wait for the page to calm down.

const LOOK_EVERY_MS = 20;
const TRY_AGAIN_MS = 1000;

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const shown = (selector) => [...document.querySelectorAll(selector)].filter((element) => element.checkVisibility());
const last = (selector) => shown(selector).at(-1);
const labelled = (selector, text) => shown(selector).find((element) => element.querySelector("p")?.textContent === text);

// A page that is still being laid out can close a list again, so `prepare` is repeated until the thing is found.
async function until(what, find, prepare) {
  const deadline = performance.now() + window.hand.patience;
  let found;
  for (let next = 0; !(found = find()); await pause(LOOK_EVERY_MS)) {
    window.deliver();
    if (performance.now() > deadline) throw new Error(`Never shown: ${what}`);
    if (prepare && performance.now() >= next && (await prepare())) next = performance.now() + TRY_AGAIN_MS;
  }
  return found;
}

async function press(element, key, modifiers = {}) {
  for (const type of ["keydown", "keyup"]) {
    element.dispatchEvent(new KeyboardEvent(type, { key, ...modifiers, bubbles: true, cancelable: true }));
    await null; // React draws in a microtask.
  }
}

async function fill(box, text) {
  box.focus();
  box.select();
  document.execCommand("insertText", false, text);
  await null;
}

async function click(selector, label) {
  (await until(label, () => labelled(selector, label))).click();
}

async function type(selector, text) {
  const box = await until(selector, () => last(selector));
  await fill(box, text);
  await press(box, "Enter");
}

const deeds = {
  click,
  type,

  async arrive(page = "") {
    const name = () => last(".st-key-this-page p")?.textContent;
    return until(`the page ${page}`, () => name()?.includes(page) && name());
  },

  async see(selector, label) {
    await until(label, () => labelled(selector, label));
  },

  async stepSlider(selector, key) {
    function openMoreSettings() {
      const opener = labelled("details:not([open]) summary", "More settings");
      opener?.click();
      return opener;
    }
    const slider = await until(selector, () => last(selector), openMoreSettings);
    const [owner, before] = [slider.closest("[class*=st-key-setting-]").className, slider.value];
    slider.focus();
    await press(slider, key);
    return [owner, Number(before), Number(slider.value)];
  },

  async choose(selector, text, showing) {
    const shows = () => showing === null || last(selector)?.value === showing;
    await until(`${showing} in ${selector}`, shows);
    async function open() {
      const box = last(selector);
      box?.focus();
      if (box && showing === null) await fill(box, text);
      if (box?.ariaExpanded === "false") await press(box, "ArrowDown");
      return box;
    }
    const option = () => shown("[role=option]").find((each) => each.textContent.startsWith(text));
    (await until(`the option ${text}`, option, open)).click();
  },

  async typeInPopover(opener, selector, text) {
    function open() {
      const button = last(opener);
      if (button?.ariaExpanded === "false") button.click();
      return button;
    }
    await until(selector, () => last(selector), open);
    await type(selector, text);
    last(opener)?.click();
  },

  async editCell(row, column, showing, text) {
    const opened = () => last("#portal textarea");
    async function open() {
      const cell = document.querySelector(`.st-key-shop-editor #glide-cell-${column + 2}-${row}`);
      const canvas = cell?.closest("canvas");
      if (!cell) return false;
      if (opened()) await press(opened(), "Escape");
      canvas.focus();
      await null;
      await press(canvas, "Home", { ctrlKey: true });
      const keys = [...Array(row).fill("ArrowDown"), ...Array(column + 1).fill("ArrowRight"), "Enter"];
      for (const key of keys) await press(canvas, key);
      return true;
    }
    await until(`${showing} in row ${row}`, () => opened()?.value === showing, open);
    await type("#portal textarea", text);
    await until("the closed cell", () => !last("#portal textarea"));
  },
};

// One call does a list of deeds, and gives the last one's result. The server's answers then come late, in one lot:
// after the delay, or as soon as a deed needs them.
window.hand = async (steps, patience, delay) => {
  window.hand.patience = patience;
  let result;
  for (const [deed, ...details] of steps) result = await deeds[deed](...details);
  if (!delay) window.deliver();
  else if (!window.held) {
    const held = (window.held = []);
    setTimeout(() => window.held === held && window.deliver(), delay);
  }
  return result;
};

new MutationObserver(() => {
  const errors = document.querySelectorAll("[data-testid=stException], [data-testid=stAlertContentError]");
  errors.forEach((error) => window.reportShown(error.textContent));
}).observe(document, { childList: true, subtree: true });
