// Mouse and touch on the editable Gantt chart. A finger scrolls the page, unless it is on the chosen bar's handle.

const { dateAt } = await import(`./plot.js${new URL(import.meta.url).search}`);

const DRAG_PIXELS = 5;
const SNAP_PIXELS = 6;
const ROUND_MINUTES = [1, 5, 15, 30, 60];

export class Pointer {
  constructor(editor) {
    Object.assign(this, { editor, picture: editor.picture });
    const { box } = this.picture;
    box.addEventListener("pointerdown", (event) => this.press(event));
    box.addEventListener("pointermove", (event) => this.move(event));
    box.addEventListener("pointerup", () => this.release());
    box.addEventListener("pointercancel", () => this.cancel());
    box.addEventListener("pointerleave", () => editor.tip(null));
    box.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
  }

  point({ clientX, clientY }) {
    const { left, top } = this.picture.box.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  press(event) {
    const { editor, picture } = this;
    if (event.button !== 0 || !picture.isReady) return;
    const [x, y] = this.point(event);
    const isTouch = event.pointerType === "touch";
    const onHandle = isTouch && event.target === editor.parts.handle;
    const operation = onHandle ? editor.chosen : picture.operationAt(x, y);
    const carries = operation !== null && (onHandle || !isTouch);
    this.pressed = { x, y, operation, carries, from: carries ? editor.plan.start[operation] : picture.range[0] };
    picture.box.setPointerCapture(event.pointerId);
    editor.tip(null);
  }

  move(event) {
    const { editor, picture, pressed } = this;
    if (!picture.isReady) return;
    const [x, y] = this.point(event);
    if (!pressed) return editor.tip(event.pointerType === "touch" ? null : picture.operationAt(x, y), x, y);
    pressed.hasMoved ||= Math.hypot(x - pressed.x, y - pressed.y) >= DRAG_PIXELS;
    if (!pressed.hasMoved) return;
    const by = (x - pressed.x) * picture.timePerPixel;
    if (!pressed.carries) return picture.view(pressed.from - by);
    pressed.held = this.place(pressed.operation, picture.rowAt(y), pressed.from + by);
    editor.choose(pressed.operation, pressed.held);
    editor.tipOfDrop(pressed.held, x, y);
  }

  // A start near the edge of a bar takes that edge, and any other a round time.
  place(operation, row, wanted) {
    const { plan, timePerPixel, range } = this.picture;
    const reach = SNAP_PIXELS * timePerPixel;
    const exact = Math.max(plan.range[0], Math.min(wanted, range[1]));
    const minute = 60_000 / (plan.folds?.unit ?? 1);
    const minutes = ROUND_MINUTES.find((each) => each * minute >= timePerPixel) ?? 60;
    const step = plan.dated || plan.folds ? minutes * minute : 10 ** Math.floor(Math.log10(3 * timePerPixel));
    const others = plan.rows[row].filter((index) => index !== operation && plan.end[index] > plan.start[index]);
    const under = others.find((index) => plan.start[index] <= exact && exact <= plan.end[index]);
    const edge = [plan.range[0], ...others.map((index) => plan.end[index])].findLast((at) => Math.abs(exact - at) <= reach);
    // A worked night of any length may lie ahead, so it is the clock that must show a round time.
    const lead = plan.folds ? dateAt(plan.folds, exact) / plan.folds.unit - exact : 0;
    // On a batch machine, a bar that is laid over a load goes into it.
    const covers = (index) => plan.start[index] - reach <= exact && 2 * exact < plan.start[index] + plan.end[index];
    const into = plan.batchMachines.includes(row) ? others.find(covers) : undefined;
    if (into !== undefined) return { row, time: plan.start[into], into };
    if (under === undefined) return { row, time: edge ?? Math.round((exact + lead) / step) * step - lead };
    const isAhead = 2 * exact < plan.start[under] + plan.end[under];
    return { row, time: exact, between: isAhead ? plan.start[under] : plan.end[under] };
  }

  release() {
    const { editor, pressed } = this;
    this.pressed = null;
    if (!pressed) return;
    editor.tip(null);
    const { held, operation, hasMoved } = pressed;
    if (held) editor.send({ kind: "drop", operation, machine: held.row, at: held.between ?? held.time, into: held.into });
    else if (!hasMoved) editor.choose(operation);
  }

  cancel() {
    this.pressed = null;
    this.editor.tip(null);
    this.editor.choose(this.editor.chosen);
  }

  wheel(event) {
    const { picture } = this;
    const sideways = event.shiftKey ? event.deltaX + event.deltaY : event.deltaX;
    if (!picture.isReady || this.pressed) return;
    if (event.ctrlKey || event.metaKey) picture.zoom(2 ** (-event.deltaY / 200), picture.timeAt(this.point(event)[0]));
    else if (picture.zoomed && Math.abs(sideways) >= Math.abs(event.deltaY)) {
      picture.view(picture.range[0] + sideways * picture.timePerPixel);
    } else return;
    event.preventDefault();
  }
}
