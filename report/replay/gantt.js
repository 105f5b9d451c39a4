// One plan's Gantt chart, which scrolls with the clock. A machine has a lane for each server.
class Gantt {
  constructor(parent, plan, width, choose) {
    this.left = 96;
    this.width = width - this.left;
    // A thousand pixels show forty orders being placed, or thirty operations in a row if that is longer.
    const whole = data.end - data.start, work = data.plans[0].stages.flat().filter((stage) => stage.kind === "work");
    const usual = work.map((stage) => stage.end - stage.start).sort((a, b) => a - b)[work.length >> 1] ?? 0;
    this.span = Math.min(whole, (Math.max((40 * whole) / data.placed, 30 * usual) * this.width) / 1000);
    this.root = svg(parent, "svg", { class: "gantt", role: "img", "aria-label": "Gantt chart" });
    this.scroller = svg(this.root, "svg", { x: this.left, y: 0, width: this.width });
    this.bars = data.orders.map(() => []);
    const rows = [];
    let top = 0;
    // Every plan's chart has the first one's order of rows, so that they can be read across.
    for (const machine of data.plans[0].cells.flatMap((cell) => cell.machines)) {
      const { name, servers } = data.machines[machine];
      const height = Math.min(9 + 7 * servers, 44);
      rows[machine] = { top, height, lane: (height - 3) / servers };
      label(this.root, name, this.left - 8, { class: "end", x: this.left - 6, y: top + height / 2 + 3 });
      top += height;
      svg(this.scroller, "path", { class: "rule", d: `M0 ${top}H${this.x(data.end)}` });
    }
    this.height = top + 18;
    plan.stages.forEach((stages, order) => {
      for (const stage of stages.filter((each) => each.server !== undefined)) {
        this.drawBar(order, stage, rows[stage.machine], choose);
      }
    });
    rows.forEach(({ top, height }, machine) => {
      const boxes = closedSpans(machine).map(([from, to]) => `M${this.x(from)} ${top}H${this.x(to)}v${height}H${this.x(from)}z`);
      svg(this.scroller, "path", { class: "shut", d: boxes.join("") });
    });
    this.drawAxis(top);
    this.now = svg(this.scroller, "line", { class: "now", y1: 0, y2: top });
    this.scroller.setAttribute("height", this.height);
    this.root.setAttribute("viewBox", `0 0 ${width} ${this.height}`);
  }

  x(time) {
    return (((time - data.start) / this.span) * this.width).toFixed(2);
  }

  drawBar(order, stage, row, choose) {
    const box = (from, to, attributes) => {
      const size = { x: this.x(from), width: ((to - from) / this.span) * this.width, height: row.lane };
      const bar = svg(this.scroller, "rect", { ...size, y: row.top + 1.5 + row.lane * stage.server, ...attributes });
      svg(bar, "title", {}, nameOf(order));
      bar.addEventListener("click", () => choose(order));
      this.bars[order].push(bar);
    };
    if (stage.end < data.start || stage.start > data.end) return;
    box(stage.start, stage.end, { class: `bar ${stage.kind}`, fill: colourOf(order) });
    if (stage.repair) box(...stage.repair, { class: "bar repair" });
  }

  drawAxis(y) {
    const least = (this.span / this.width) * 80, power = 10 ** Math.floor(Math.log10(least));
    const hours = [0.25, 1, 2, 3, 6, 12, 24, 48, 168, 672].map((h) => (h * 3600) / data.secondsPerUnit);
    const step = [...(data.weekly ? hours : []), power, 2 * power, 5 * power, 10 * power].find((s) => s >= least);
    for (let time = Math.ceil(data.start / step) * step; time <= data.end; time += step) {
      svg(this.scroller, "path", { class: "now", d: `M${this.x(time)} ${y}v5` });
      svg(this.scroller, "text", { x: Number(this.x(time)) + 3, y: y + 13 }, clock(time, true));
    }
  }

  show(time) {
    const from = Math.max(data.start, Math.min(time - 0.6 * this.span, data.end - this.span));
    this.scroller.setAttribute("viewBox", `${this.x(from)} 0 ${this.width} ${this.height}`);
    for (const end of ["x1", "x2"]) this.now.setAttribute(end, this.x(time));
  }

  mark(order, chosen) {
    for (const bar of this.bars[order] ?? []) bar.classList.toggle("chosen", chosen);
  }
}
