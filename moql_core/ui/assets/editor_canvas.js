// The editable Gantt chart's picture. Plotly draws the axes and closed time; the bars are on a canvas above it,
// because Plotly needs about a second for 2,000 of them. Times are numbers on the axis: with dates, milliseconds.

const { fittedLabel, labelFoldedAxis, loadPlotly } = await import(`./plot.js${new URL(import.meta.url).search}`);

const BAR_SHARE = 0.74;
const REACH_PIXELS = 3;
const NARROW_PIXELS = 480;
const MOST_ZOOM = 1e5;
export const [FREE, MACHINE, TIME, FROZEN, IN_PROGRESS] = [0, 1, 2, 3, 4];

export class Picture {
  constructor(box, onDrawn) {
    this.box = box;
    this.onDrawn = onDrawn;
    this.graph = document.createElement("div");
    this.canvas = document.createElement("canvas");
    box.prepend(this.graph, this.canvas);
    // The style sheet gives the text colour a transition, which tells of a change of theme.
    box.addEventListener("transitionend", ({ target }) => target === box && this.draw());
    this.sizes = new ResizeObserver(() => this.draw());
    this.sizes.observe(box);
  }

  show(data, plan) {
    if (data.view !== this.data?.view) this.zoomed = null;
    Object.assign(this, { data, plan });
    this.box.style.height = data.height;
    return this.draw();
  }

  get range() {
    return this.zoomed ?? this.plan.range;
  }

  get isReady() {
    return Boolean(this.area);
  }

  async draw() {
    this.Plotly ??= await loadPlotly(this.data.library);
    const { clientWidth: width, clientHeight: height } = this.box;
    if (!width) return;
    const { color: ink, borderColor: paper, fontFamily } = getComputedStyle(this.box);
    Object.assign(this, { ink, paper, fontFamily });
    const wanted = [this.data.frame, width, height, ink, ...this.range];
    if (wanted.some((part, index) => part !== this.framed?.[index])) {
      this.framed = wanted;
      const { colours } = this.data;
      const { data, layout } = JSON.parse(
        this.data.frame.replaceAll(`"${colours.ink}"`, `"${ink}"`).replaceAll(`"${colours.paper}"`, `"${paper}"`),
      );
      Object.assign(layout, { width, height });
      layout.xaxis.range = this.range.map((time) => (this.plan.dated ? new Date(time).toISOString() : time));
      if (this.plan.dated && width < NARROW_PIXELS) layout.xaxis.nticks = 3;
      labelFoldedAxis(layout, width);
      await this.Plotly.react(this.graph, data, layout, { staticPlot: true });
      const { xaxis, yaxis } = this.graph._fullLayout;
      this.area = { left: xaxis._offset, width: xaxis._length, top: yaxis._offset, height: yaxis._length };
    }
    this.paint();
  }

  get rowHeight() {
    return this.area.height / this.plan.machines.length;
  }

  get barHeight() {
    return Math.min(44, BAR_SHARE * this.rowHeight);
  }

  get timePerPixel() {
    return (this.range[1] - this.range[0]) / this.area.width;
  }

  x(time) {
    return this.area.left + (time - this.range[0]) / this.timePerPixel;
  }

  y(row) {
    return this.area.top + (row + 0.5) * this.rowHeight;
  }

  timeAt(x) {
    return this.range[0] + (x - this.area.left) * this.timePerPixel;
  }

  rowAt(y) {
    return Math.max(0, Math.min(this.plan.machines.length - 1, Math.floor((y - this.area.top) / this.rowHeight)));
  }

  // The operation under a point, or else the nearest within reach; null if there is none.
  operationAt(x, y) {
    const { area, plan } = this;
    if (x < area.left - REACH_PIXELS || y < area.top || y > area.top + area.height) return null;
    let [best, found] = [REACH_PIXELS, null];
    for (const index of plan.rows[this.rowAt(y)]) {
      const [left, right] = [this.x(plan.start[index]), this.x(plan.end[index])];
      // A step that takes no time may lie within another.
      const distance = left === right ? Math.abs(x - left) - 2 : Math.max(left - x, x - right, 0);
      if (distance < best) [best, found] = [distance, index];
    }
    // Each step of a load answers for a part of its bar.
    const steps = plan.loads[found]?.steps;
    if (!steps) return found;
    const [left, right] = [Math.max(this.x(plan.start[found]), area.left), Math.min(this.x(plan.end[found]), area.left + area.width)];
    return steps[Math.max(0, Math.min(steps.length - 1, Math.floor((steps.length * (x - left)) / (right - left || 1))))];
  }

  zoom(factor, about = (this.range[0] + this.range[1]) / 2) {
    const [from, to] = this.range;
    const whole = this.plan.range[1] - this.plan.range[0];
    const length = Math.max((to - from) / factor, whole / MOST_ZOOM);
    this.view(about - ((about - from) * length) / (to - from), length);
  }

  view(from, length = this.range[1] - this.range[0]) {
    const [first, last] = this.plan.range;
    const begin = Math.max(first, Math.min(from, last - length));
    this.zoomed = length >= 0.999 * (last - first) ? null : [begin, begin + length];
    cancelAnimationFrame(this.request);
    this.request = requestAnimationFrame(() => this.draw());
  }

  bringIntoView(index) {
    const [from, to] = this.range;
    if (this.plan.end[index] <= from || this.plan.start[index] >= to) this.view(this.plan.start[index] - (to - from) / 3);
  }

  // `marks` has the chosen operation and, during a drag, where it is held.
  paint(marks = this.marks ?? {}) {
    this.marks = marks;
    if (!this.isReady) return;
    const { canvas, area, plan } = this;
    [canvas.width, canvas.height] = [this.box.clientWidth, this.box.clientHeight].map((n) => n * devicePixelRatio);
    const pen = (this.pen = canvas.getContext("2d"));
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.rect(area.left - 2, area.top - 2, area.width + 4, area.height + 4);
    pen.clip();
    Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
    this.hasLate = Object.keys(plan.late).length > 0;
    const { chosen = null, held } = marks;
    const height = this.barHeight;
    pen.fillStyle = "#8592A0";
    for (const [row, from, to] of plan.shadows) this.span(row, from, to, Math.max(2, 0.12 * height), 0.58 * height);
    Object.assign(pen, { fillStyle: this.ink, globalAlpha: 0.75 });
    for (const [row, from, to] of plan.changeovers) this.span(row, from, to, height / 2.5);
    const [from, to] = this.range;
    for (let index = 0; index < plan.start.length; index++) {
      pen.globalAlpha = held && index === chosen ? 0.25 : 1;
      if (plan.end[index] >= from && plan.start[index] <= to) this.bar(index);
    }
    pen.globalAlpha = 1;
    if (chosen !== null) this.route(chosen);
    if (held) this.drop(chosen, held);
    this.onDrawn();
  }

  span(row, from, to, height, below = 0) {
    const width = this.x(to) - this.x(from);
    this.pen.fillRect(this.x(from), this.y(row) - height / 2 + below, width > 4 ? width - 1 : Math.max(width, 1), height);
  }

  bar(index) {
    const { pen, plan } = this;
    const [row, job, load] = [plan.machine[index], plan.job[index], plan.loads[index]];
    const edges = plan.pauses[index] ?? [plan.start[index], plan.end[index]];
    const pin = () => this.pin(plan.pin[index], this.x(edges[0]), this.y(row) - this.barHeight / 2, this.x(edges.at(-1)));
    if (load && load.steps[0] !== index) return pin();
    const jobs = load?.steps.map((step) => plan.job[step]) ?? [job];
    const [fill, text] = jobs.some((other) => other !== job) ? plan.loadColour : plan.colours[job % plan.colours.length];
    // As on the other Gantt charts: a late order is outlined, and the others are paler.
    const isLate = jobs.some((each) => plan.late[each]);
    const [alpha, isPale] = [pen.globalAlpha, this.hasLate && !isLate];
    Object.assign(pen, { fillStyle: fill, globalAlpha: isPale ? alpha / 2 : alpha, strokeStyle: plan.lateColour, lineWidth: 2 });
    let [left, right] = [0, 0];
    for (let at = 0; at < edges.length; at += 2) {
      const isSetup = at < 2 * (plan.setups[index] ?? 0);
      const height = this.barHeight * (isSetup ? plan.setupHeight : 1);
      if (at && edges[at - 1] < edges[at]) this.gap(row, edges[at - 1], edges[at], plan.waits[index]?.[0] === edges[at - 1]);
      this.span(row, edges[at], edges[at + 1], height);
      if (isLate) pen.strokeRect(...this.rectangle(index, edges[at], edges[at + 1], height));
      const shown = [Math.max(this.x(edges[at]), this.area.left), Math.min(this.x(edges[at + 1]), this.x(this.range[1]))];
      if (!isSetup && shown[1] - shown[0] >= right - left) [left, right] = shown;
    }
    pen.globalAlpha = alpha;
    const label = fittedLabel(load?.names ?? [plan.jobs[job], plan.shortNames[job]], right - left, this.barHeight);
    if (label) this.label(label, (left + right - 1) / 2, this.y(row), isPale ? this.ink : text);
    pin();
  }

  // A pause is a thin line, and a run that waits a dotted one.
  gap(row, from, to, isDotted) {
    if (!isDotted) return this.span(row, from, to, 2);
    const right = Math.min(this.x(to), this.area.left + this.area.width);
    for (let x = Math.max(this.x(from), this.area.left); x < right - 1; x += 4) this.pen.fillRect(x, this.y(row) - 1, 2, 2);
  }

  label({ text, size, isUpright }, x, y, colour) {
    const { pen } = this;
    pen.save();
    Object.assign(pen, { font: `${size}px ${this.fontFamily}`, fillStyle: colour });
    pen.translate(x, y);
    if (isUpright) pen.rotate(Math.PI / 2);
    pen.fillText(text, 0, 1);
    pen.restore();
  }

  // As on the other Gantt charts: a ring for the machine, and a full dot for the time too. Frozen work has a rule on top.
  pin(kind, left, top, right) {
    if (kind === FREE) return;
    const { pen } = this;
    pen.fillStyle = this.ink;
    if (kind >= FROZEN) return pen.fillRect(left, top, Math.max(right - left - 1, 1), 2.5);
    pen.beginPath();
    pen.arc(Math.min(left + 6, (left + right) / 2), top + 2, Math.max(2.5, Math.min(4.5, this.barHeight / 4)), 0, 7);
    [pen.fillStyle, pen.strokeStyle] = kind === TIME ? [this.ink, this.paper] : [this.paper, this.ink];
    pen.lineWidth = kind === TIME ? 1 : 2;
    pen.fill();
    pen.stroke();
  }

  route(chosen) {
    const { pen, plan } = this;
    Object.assign(pen, { strokeStyle: this.ink, lineWidth: 1 });
    plan.job.forEach((job, index) => job === plan.job[chosen] && pen.strokeRect(...this.rectangle(index)));
  }

  rectangle(index, from = this.plan.start[index], to = this.plan.end[index], height = this.barHeight) {
    const [left, right] = [this.x(from), this.x(to)];
    return [left, this.y(this.plan.machine[index]) - height / 2, Math.max(right - left - 1, 1), height];
  }

  drop(index, { row, time, between }) {
    const { pen, plan, area } = this;
    Object.assign(pen, { fillStyle: this.paper, globalAlpha: 0.7 });
    for (let other = 0; other < plan.machines.length; other++) {
      if (plan.options[index].includes(other)) continue;
      pen.fillRect(area.left, this.y(other) - this.rowHeight / 2, area.width, this.rowHeight);
    }
    const edges = plan.pauses[index] ?? [plan.start[index], plan.end[index]];
    const work = edges.reduce((sum, edge, at) => (at % 2 ? sum + edge : sum - edge), 0);
    const shape = [this.x(time), this.y(row) - this.barHeight / 2, Math.max(2, work / this.timePerPixel), this.barHeight];
    Object.assign(pen, { fillStyle: plan.colours[plan.job[index] % plan.colours.length][0], globalAlpha: 0.8 });
    pen.fillRect(...shape);
    Object.assign(pen, { fillStyle: this.ink, strokeStyle: this.ink, lineWidth: 1.5, globalAlpha: 1 });
    pen.strokeRect(...shape);
    if (between !== undefined) pen.fillRect(this.x(between) - 2, this.y(row) - this.rowHeight / 2, 4, this.rowHeight);
  }

  remove() {
    this.sizes.disconnect();
    cancelAnimationFrame(this.request);
    this.Plotly?.purge(this.graph);
  }
}
