// A Plotly chart that is redrawn in place. It finds clicked points itself, because Plotly loses
// clicks that meet a redraw. That needs the private _fullLayout and _fullData; the browser tests guard it.

const PICK_RADIUS = 16;
const DRAG_DISTANCE = 6;
const STEADY_MILLISECONDS = 2500;
const ANSWER_MILLISECONDS = 500;
const YIELD_MILLISECONDS = 250;
const RETRY_MILLISECONDS = 40;
const REACTION_MILLISECONDS = 1000;
const LEGEND_LINE_PIXELS = 32;
const NARROW_PIXELS = 480;
const DATE_PIXELS = 46;
const DAY = 86_400_000;
const MOST_LABELS = 400;
const SMALLEST_TYPE = 8;
const LETTER_WIDTH = 0.54;
const IMAGE = { filename: "moql-chart", scale: 2 };
const CONFIG = {
  displaylogo: false,
  doubleClick: false,
  showTips: false,
};

let [pickedAt, yieldUntil] = [-Infinity, -Infinity];

export function loadPlotly(address) {
  // Streamlit keeps a Plotly of its own in the same global.
  return (window.moqlPlotly ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: new URL(address, document.baseURI) });
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      window.moqlPlotly = null;
      reject(new Error("The chart library could not be loaded"));
    };
    document.head.append(script);
  }));
}

function modeBarButtons(Plotly) {
  const click = (graph) => Plotly.downloadImage(graph, { ...IMAGE, scale: 1, format: "svg" });
  return [["zoom2d", "pan2d", "toImage", { name: "svg", title: "Save as SVG", icon: Plotly.Icons.disk, click }]];
}

// The first of a bar's names that has room on it, across or else upright, in the largest type that fits.
export function fittedLabel(names, width, height) {
  const largest = Math.min(13, Math.floor(0.9 * height));
  for (const text of names) {
    const across = Math.min(largest, Math.floor((width - 2) / (LETTER_WIDTH * text.length)));
    if (across >= Math.min(SMALLEST_TYPE + 1, largest) && across >= SMALLEST_TYPE) return { text, size: across };
  }
  const text = names.at(-1);
  const size = Math.min(11, Math.floor(width + 1), Math.floor((height - 1) / (LETTER_WIDTH * text.length)));
  return size >= SMALLEST_TYPE && width < height ? { text, size, isUpright: true } : null;
}

// Label the Gantt bars in view that have room for it, so that zooming in brings out the names.
function fitLabels({ data, layout }, width, height) {
  const operations = data.filter((trace) => trace.meta === "operations");
  if (!operations.length) return;
  const at = (value) => (typeof value === "string" ? Date.parse(value.replace(" ", "T")) : value);
  const [[from, to], [bottom, top]] = [layout.xaxis.range.map(at), layout.yaxis.range];
  const rowPixels = (height - 45 - layout.margin.t) / Math.abs(bottom - top);
  const pixels = (width - 90) / (to - from);
  const isInView = (trace, index) => at(trace.base[index]) < to && at(trace.base[index]) + trace.x[index] > from;
  // Labels are what makes a chart slow, so only the widest bars get one.
  const lengths = operations.flatMap((trace) => trace.x.filter((_, index) => isInView(trace, index)));
  const shortest = lengths.sort((one, other) => other - one)[MOST_LABELS] ?? -1;
  for (const trace of operations) {
    const labels = trace.text.map((text, index) => {
      const [job, , ...ofLoad] = trace.customdata[index];
      const names = [text, ...(ofLoad.length ? ofLoad : [layout.meta?.shortNames?.[job] ?? text])];
      const isWanted = trace.x[index] > shortest && isInView(trace, index);
      return isWanted ? fittedLabel(names, trace.x[index] * pixels, trace.width * rowPixels) : null;
    });
    trace.text = labels.map((label, index) => label?.text ?? trace.text[index]);
    const turns = labels.some((label) => label?.isUpright);
    // Once Plotly may turn labels, it also turns a short one on a wide bar, unless that has room for it with a margin.
    const roomy = Math.max(SMALLEST_TYPE, Math.floor((trace.width * rowPixels - 7) / 1.4));
    const sizeOf = ({ text, size, isUpright }) => (turns && !isUpright && text.length < 3 ? Math.min(size, roomy) : size);
    trace.textfont.size = labels.map((label) => (label ? sizeOf(label) : SMALLEST_TYPE));
    trace.textposition = labels.map((label) => (label ? "inside" : "none"));
    trace.textangle = turns ? "auto" : 0;
  }
}

// What the shop's clock shows at a place on a folded axis, in milliseconds. An end belongs to the shift that it closes.
export function dateAt({ openings, unit }, time, isEnd = false) {
  const [at, date] = openings.findLast(([at]) => (isEnd ? at < time : at <= time)) ?? openings[0];
  return Math.round((date + (time - at) * unit) / 1000) * 1000;
}

// An axis with closed time folded away gets the weeks that have room, then the days, then round hours.
export function labelFoldedAxis({ meta, xaxis }, width) {
  if (!meta?.folds) return;
  const [{ openings, unit }, [from, to]] = [meta.folds, xaxis.range];
  const [reach, dayOf] = [(DATE_PIXELS * (to - from)) / (width - 90), (date) => Math.floor(date / DAY)];
  const shown = (date, parts) => new Date(date).toLocaleString("en-GB", { timeZone: "UTC", ...parts });
  const firstsOf = (key) => openings.filter(([, date], k) => !k || key(date) !== key(openings[k - 1][1]));
  const everyMinutes = (minutes) =>
    openings.flatMap(([at, date], k) => {
      const [step, found] = [minutes * 60_000, []];
      const first = Math.ceil((date + Math.max(0, from - at) * unit) / step) * step;
      const until = Math.min(to, openings[k + 1]?.[0] ?? to);
      for (let next = first; at + (next - date) / unit < until; next += step) found.push([at + (next - date) / unit, next]);
      return found;
    });
  const minutes = [5, 15, 30, 60, 120, 240, 360].find((each) => each * 60_000 >= reach * unit);
  const days = [...firstsOf((date) => Math.floor((dayOf(date) + 3) / 7)), ...firstsOf(dayOf)];
  const ticks = [];
  for (const [at, date] of [...days, ...(minutes ? everyMinutes(minutes) : [])]) {
    if (at >= from && at <= to && ticks.every(([other]) => Math.abs(other - at) >= 0.999 * reach)) ticks.push([at, date]);
  }
  ticks.sort(([one], [other]) => one - other);
  xaxis.tickvals = ticks.map(([at]) => at);
  xaxis.ticktext = ticks.map(([, date], k) => {
    const [weekday, day] = [shown(date, { weekday: "short" }), shown(date, { day: "numeric", month: "short" })];
    if (!minutes) return `${weekday}<br>${day}`;
    const isNewDay = !k || dayOf(date) !== dayOf(ticks[k - 1][1]);
    return `${shown(date, { hour: "2-digit", minute: "2-digit" })}<br>${isNewDay ? `${weekday} ${day}` : " "}`;
  });
}

class Chart {
  constructor(parent) {
    this.box = Object.assign(document.createElement("div"), { className: "moql-plot", role: "figure" });
    this.graph = document.createElement("div");
    this.reset = Object.assign(document.createElement("button"), { textContent: "Reset zoom", hidden: true });
    this.box.append(this.graph, this.reset);
    parent.append(this.box);
    this.zoom = {};
    this.steadyUntil = 0;
    this.lately = [];
    this.listeners = new AbortController();
    const { signal } = this.listeners;
    this.graph.addEventListener("pointerdown", (event) => this.press(event), { capture: true });
    this.graph.addEventListener("pointermove", (event) => this.hover(event));
    // Plotly takes every touch for a zoom. A finger scrolls the page instead, unless a tool was just chosen.
    const spareTouch = (event) => this.toolChosen || event.stopPropagation();
    this.graph.addEventListener("touchstart", spareTouch, { capture: true, passive: true });
    this.graph.addEventListener("click", ({ target }) => (this.toolChosen ||= !!target.closest("[data-attr=dragmode]")));
    this.box.addEventListener("pointerleave", () => this.pressed || this.steady(0));
    // Plotly covers the page while the button is down, so the release is heard on the window.
    window.addEventListener("pointerup", (event) => this.release(event), { capture: true, signal });
    window.addEventListener("pointercancel", () => this.release(), { capture: true, signal });
    this.reset.onclick = () => this.resetZoom();
    // The style sheet gives the text colour a transition, which tells of a change of theme.
    this.box.addEventListener("transitionend", () => this.draw());
    this.sizes = new ResizeObserver(() => this.draw());
    this.sizes.observe(this.box);
  }

  update(data, send) {
    if (data.view !== this.data?.view) {
      this.zoom = {};
      this.steadyUntil = 0;
    }
    Object.assign(this, { data, send });
    this.box.ariaLabel = data.label;
    const height = data.height ?? `${JSON.parse(data.figure).layout.height ?? 320}px`;
    this.box.style.height = `calc(${height} + var(--legend-lines, 0px))`;
    this.box.toggleAttribute("data-gantt", data.figure.includes('"meta":"operations"'));
    this.draw();
  }

  async draw() {
    this.Plotly ??= await loadPlotly(this.data.library);
    const { clientWidth: width, clientHeight: height } = this.box;
    if (this.pressed || !width) return;
    // After a click, the Gantt chart is what someone waits for: the other charts let it go first.
    const isGantt = this.box.hasAttribute("data-gantt");
    if (!isGantt && performance.now() < yieldUntil) return void setTimeout(() => this.draw(), RETRY_MILLISECONDS);
    const { color: ink, borderColor: paper } = getComputedStyle(this.box);
    const steady = performance.now() < this.steadyUntil;
    const wanted = [this.data.figure, width, height, ink, steady, JSON.stringify(this.zoom)];
    if (wanted.every((part, index) => part === this.drawn?.[index])) return;
    this.drawn = wanted;

    const [ownInk, ownPaper] = this.data.colours;
    const figure = JSON.parse(
      this.data.figure.replaceAll(`"${ownInk}"`, `"${ink}"`).replaceAll(`"${ownPaper}"`, `"${paper}"`),
    );
    const modebar = { orientation: "v", bgcolor: "rgba(0,0,0,0)", color: "#8592A0", activecolor: ink };
    Object.assign(figure.layout, { width, height, modebar, uirevision: this.data.view || "one" });
    for (const [axis, range] of Object.entries({ ...(steady ? this.ranges() : {}), ...this.zoom })) {
      figure.layout[axis] = { ...figure.layout[axis], range: [...range], autorange: false };
    }
    // Plotly would slant the dates of a narrow chart, and cut them off.
    if (figure.layout.xaxis?.type === "date" && width < NARROW_PIXELS) figure.layout.xaxis.nticks = 3;
    labelFoldedAxis(figure.layout, width);
    fitLabels(figure, width, height);
    this.reset.hidden = !Object.keys(this.zoom).length;
    const first = !this.graph._fullLayout;
    this.buttons ??= modeBarButtons(this.Plotly);
    // A point that leaves the front under the pointer still takes the click that was on its way.
    const until = performance.now() + REACTION_MILLISECONDS;
    this.lately = this.drawnView === this.data.view ? this.targets().map((target) => ({ until, ...target })) : [];
    this.drawnView = this.data.view;
    this.Plotly.react(this.graph, figure.data, figure.layout, { ...CONFIG, toImageButtonOptions: IMAGE, modeBarButtons: this.buttons });
    if (isGantt) yieldUntil = Math.min(yieldUntil, performance.now() + RETRY_MILLISECONDS);
    if (first) {
      this.makeRoomForLegend();
      this.graph.on("plotly_afterplot", () => this.makeRoomForLegend());
      this.graph.on("plotly_relayout", (change) => this.keepZoom(change));
      // Two quick clicks on points are two picks.
      this.graph.on("plotly_doubleclick", () => performance.now() < pickedAt + ANSWER_MILLISECONDS || this.resetZoom());
    }
  }

  // A legend of several lines would otherwise squeeze the plot.
  makeRoomForLegend() {
    const { showlegend, legend } = this.graph._fullLayout;
    const extra = showlegend && legend?._height > LEGEND_LINE_PIXELS ? legend._height - LEGEND_LINE_PIXELS : 0;
    this.box.style.setProperty("--legend-lines", `${extra}px`);
  }

  ranges() {
    const layout = this.graph._fullLayout;
    return layout?.xaxis ? { xaxis: layout.xaxis.range, yaxis: layout.yaxis.range } : {};
  }

  keepZoom(change) {
    for (const key of Object.keys(change).filter((name) => /^[xy]axis\d*\.range/.test(name))) {
      const axis = key.split(".")[0];
      this.zoom[axis] = [...this.graph._fullLayout[axis].range];
      this.reset.hidden = false;
      this.toolChosen = false;
    }
  }

  resetZoom() {
    this.zoom = {};
    this.steadyUntil = 0;
    // Plotly would otherwise put the user's ranges back.
    if (this.graph._fullLayout) this.graph._fullLayout._preGUI = {};
    this.drawn = null;
    this.draw();
  }

  // While someone aims at a point, the axes stand still.
  steady(milliseconds) {
    this.steadyUntil = performance.now() + milliseconds;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.draw(), milliseconds + 20);
  }

  hover(event) {
    if (!this.data.pickable || this.pressed) return;
    this.steady(STEADY_MILLISECONDS);
    this.box.classList.toggle("over-point", this.nearest(event) !== null);
  }

  nearest({ clientX, clientY }) {
    const { xaxis, yaxis } = this.graph._fullLayout ?? {};
    if (!xaxis || !this.data.pickable) return null;
    const box = this.graph.getBoundingClientRect();
    const [x, y] = [clientX - box.left - xaxis._offset, clientY - box.top - yaxis._offset];
    if (x < 0 || y < 0 || x > xaxis._length || y > yaxis._length) return null;
    let [best, found] = [PICK_RADIUS, null];
    for (const target of this.targets()) {
      const distance = Math.hypot(xaxis.d2p(target.x) - x, yaxis.d2p(target.y) - y);
      // Of equal points, the one drawn last lies on top.
      if (distance <= best) [best, found] = [distance, target.id];
    }
    return found;
  }

  targets() {
    const traces = (this.graph._fullData ?? []).filter(({ ids, visible }) => ids && visible === true);
    const drawn = traces.flatMap(({ ids, x, y }) => ids.map((id, index) => ({ id, x: x[index], y: y[index] })));
    return [...this.lately.filter(({ until }) => performance.now() < until), ...drawn];
  }

  press(event) {
    if (event.button === 0) this.pressed = { x: event.clientX, y: event.clientY, id: this.nearest(event) };
  }

  release(event) {
    const press = this.pressed;
    if (!press) return;
    if (event && press.id !== null && Math.hypot(event.clientX - press.x, event.clientY - press.y) < DRAG_DISTANCE) {
      pickedAt = performance.now();
      if (document.querySelector("[data-gantt]")) yieldUntil = pickedAt + YIELD_MILLISECONDS;
      this.send(press.id);
    }
    // Plotly's own handler, which ends a zoom, runs after this one.
    setTimeout(() => {
      if (this.pressed === press) this.pressed = null;
      this.draw();
    }, 30);
  }

  remove() {
    this.listeners.abort();
    this.sizes.disconnect();
    clearTimeout(this.timer);
    this.Plotly?.purge(this.graph);
  }
}

export default function ({ parentElement, data, setStateValue }) {
  const chart = (parentElement.moqlChart ??= new Chart(parentElement));
  // A state, unlike a trigger, is sent again with every poll, so it cannot be lost. The time makes each pick new.
  chart.update(data, (id) => setStateValue("pick", { id, at: Date.now() }));
  // Streamlit also cleans up after a call that a newer one overtook, while the chart is still wanted.
  return () => setTimeout(() => parentElement.isConnected || chart.remove());
}
