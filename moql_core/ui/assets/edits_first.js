// Streamlit's table editor sends an edit 150 ms late, and a change of page or of table drops one that is on its way.
// So after the editor has been used, a click on a button or link waits until the server has answered a later message.

const GRID = ".st-key-shop-editor, .st-key-progress-editor";
const EDITOR = `${GRID}, #portal`;
const EDITOR_DELAY_MS = 200;
const ASK_AGAIN_MS = 2000;
const UNSENT_MS = 1000;

const held = [];
let latest, usedAt, asked, timer, replaying;

function used(event) {
  if (event.target.closest?.(EDITOR) && document.querySelector(GRID)) usedAt = Date.now();
}

function mustWait(control) {
  return !replaying && usedAt && control && !control.closest(EDITOR) && document.querySelector(GRID);
}

// A tab opens as soon as it is pressed, and its held click would later open it again.
function holdPress(event) {
  if (mustWait(event.target.closest?.("[role=tab]"))) event.stopPropagation();
}

function hold(event) {
  const control = event.target.closest?.("a, button, [role=tab], [role=radio]");
  if (!mustWait(control)) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  // A button that misses its click makes one up.
  if (event.isTrusted || !held.includes(control)) held.push(control);
  timer ??= setTimeout(ask, EDITOR_DELAY_MS);
}

function ask() {
  asked ??= Date.now();
  latest.setStateValue("asked", Date.now());
  timer = setTimeout(ask, ASK_AGAIN_MS);
}

function release() {
  clearTimeout(timer);
  if (usedAt < asked) usedAt = undefined;
  timer = asked = undefined;
  held.splice(0).forEach((control, position) => setTimeout(replay, 50 * position, control));
}

function replay(control) {
  replaying = true;
  control.click();
  replaying = false;
}

function beforeLeaving(event) {
  if (held.length || Date.now() - usedAt < UNSENT_MS || document.querySelector("#portal textarea")) event.preventDefault();
}

// A table that was drawn by a server which has since gone takes no edit until the new one has drawn the page.
let awaited;
function followConnection() {
  const { testConnectionState: connection, testScriptState: script } = document.querySelector(".stApp").dataset;
  if (connection !== "CONNECTED") awaited = "running";
  else if (script === awaited) awaited = script === "running" ? "notRunning" : undefined;
  document.querySelectorAll(GRID).forEach((grid) => (grid.inert = Boolean(awaited)));
}

const WATCHED = { attributeFilter: ["data-test-connection-state", "data-test-script-state"] };
new MutationObserver(followConnection).observe(document.querySelector(".stApp"), WATCHED);
for (const kind of ["pointerdown", "keydown", "input", "paste"]) window.addEventListener(kind, used, true);
window.addEventListener("click", hold, true);
for (const kind of ["pointerdown", "mousedown", "focusin"]) document.addEventListener(kind, holdPress, true);
window.addEventListener("beforeunload", beforeLeaving);

export default function draw(component) {
  latest = component;
  if (component.data.answered >= asked) release();
}
