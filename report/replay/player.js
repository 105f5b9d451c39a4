// The controls, the legend and an order's story.
const byId = (id) => document.getElementById(id);
// At the usual speed, two orders are placed in a second.
const UNITS_PER_SECOND = (2 * (data.end - data.start)) / data.placed;
const STAGES = { supplier: "Waits for pickup", inbound: "Travels to the factory", hold: "On hold",
  move: "Moves to", queue: "Queues at", setup: "Set-up of", work: "Worked on at",
  outbound: "Travels to the customer" };
const events = [...new Set(data.plans.flatMap((plan) => plan.stages.flat().flatMap((s) => [s.start, s.end])))]
  .filter((moment) => data.start <= moment && moment <= data.end)
  .sort((a, b) => a - b);
let now = data.start, chosen = null, lastFrame = null, frame = null, storyRows = [];

const panels = data.plans.map((plan) => {
  const section = html(byId("plans"), "section", { class: "plan" });
  const width = data.plans.length > 1 ? 660 : 1100;
  html(section, "h2", {}, plan.name);
  html(section, "p", { class: "aside" }, plan.rule);
  const counts = html(section, "p", { class: "counts" });
  return { plan, counts, floor: new Floor(section, plan, width, choose), gantt: new Gantt(section, plan, width, choose) };
});

const deliveryOf = (plan, order) => plan.delivered[order];

function show(time) {
  now = Math.max(data.start, Math.min(time, data.end));
  const text = data.weekly ? clock(now) : `Time ${clock(now)} (${data.unit})`;
  byId("time").value = now;
  byId("time").setAttribute("aria-valuetext", text);
  byId("clock").textContent = text;
  for (const { plan, counts, floor, gantt } of panels) {
    const active = floor.show(now, chosen);
    const done = [...data.orders.keys()].filter((o) => data.start < deliveryOf(plan, o) && deliveryOf(plan, o) <= now);
    const late = (count) => (data.parts.some((part) => part.due !== null) ? ` (${count} late)` : "");
    counts.textContent = `Under way: ${active.length}${late(active.filter(({ order }) => isLate(order, now)).length)}. `
      + `Finished: ${done.length}${late(done.filter((order) => isLate(order, deliveryOf(plan, order))).length)}.`;
    gantt.show(now);
  }
  for (const { row, stage } of storyRows) row.classList.toggle("current", stage.start <= now && now < stage.end);
}

function choose(order) {
  for (const { gantt } of panels) {
    gantt.mark(chosen, false);
    gantt.mark(order, true);
  }
  chosen = order;
  byId("order").value = order ?? "";
  byId("stories").replaceChildren();
  storyRows = order === null ? [] : data.plans.flatMap((plan) => tell(plan, order));
  show(now);
  if (order !== null) byId("story").scrollIntoView({ block: "nearest" });
}

function tell(plan, order) {
  const { part, placed } = data.orders[order], due = data.parts[part].due;
  const leadTime = deliveryOf(plan, order) - placed, table = html(byId("stories"), "table");
  let verdict = due === null ? "" : `, on time for ${amount(due)}`;
  if (isLate(order, deliveryOf(plan, order))) verdict = `, late by ${amount(leadTime - due)}`;
  html(table, "caption", {}, `${plan.name}: a lead time of ${amount(leadTime)}${verdict}`);
  const head = html(table, "tr");
  for (const title of ["From", "What", `For (${data.unit})`]) html(head, "th", { scope: "col" }, title);
  return plan.stages[order].map((stage) => {
    const row = html(table, "tr"), where = stage.machine === undefined ? "" : ` ${data.machines[stage.machine].name}`;
    html(row, "td", {}, clock(stage.start));
    html(row, "td", {}, STAGES[stage.kind] + where + (stage.repair ? ", with a breakdown" : ""));
    html(row, "td", {}, amount(stage.end - stage.start));
    return { row, stage };
  });
}

function play(on) {
  cancelAnimationFrame(frame);
  if (on && now >= data.end) show(data.start);
  byId("play").textContent = on ? "Pause" : "Play";
  lastFrame = null;
  frame = on ? requestAnimationFrame(advance) : null;
}

function advance(milliseconds) {
  const seconds = Math.min((milliseconds - (lastFrame ?? milliseconds)) / 1000, 0.25);
  lastFrame = milliseconds;
  show(now + seconds * UNITS_PER_SECOND * byId("speed").value);
  if (now < data.end) frame = requestAnimationFrame(advance);
  else play(false);
}

function step(forwards) {
  play(false);
  show(forwards ? events.find((moment) => moment > now) ?? data.end : events.findLast((moment) => moment < now) ?? data.start);
}

function drawLegend() {
  const entry = (text, tag, attributes) => {
    const item = html(byId("legend"), "li");
    const size = tag === "rect" ? { y: 2, width: 16, height: 12 } : { cx: 8, cy: 8, r: 6 };
    svg(svg(item, "svg", { viewBox: "0 0 16 16", "aria-hidden": true }), tag, { ...size, ...attributes });
    html(item, "span", {}, text);
  };
  if (data.parts.length <= COLOURS.length) data.parts.forEach((part, index) => entry(part.name, "circle", { fill: COLOURS[index] }));
  else entry("an order, coloured by part; point at it for its name", "circle", { fill: COLOURS[0] });
  const stages = data.plans.flatMap((plan) => plan.stages.flat());
  if (data.parts.some((part) => part.due !== null)) entry("late", "circle", { class: "order late", fill: "white" });
  if (stages.some((stage) => stage.kind === "setup")) entry("set-up", "rect", { class: "setup" });
  if (stages.some((stage) => stage.repair)) entry("broken", "rect", { class: "repair" });
  if (data.closed.some((spans) => spans.length)) entry("closed", "rect", { class: "shut" });
}

drawLegend();
data.orders.forEach((_, order) => html(byId("order"), "option", { value: order }, nameOf(order)));
Object.assign(byId("time"), { min: data.start, max: data.end });
byId("time").addEventListener("input", (event) => show(Number(event.target.value)));
byId("order").addEventListener("change", (event) => choose(event.target.value === "" ? null : Number(event.target.value)));
byId("play").addEventListener("click", () => play(frame === null));
byId("back").addEventListener("click", () => step(false));
byId("next").addEventListener("click", () => step(true));
document.addEventListener("keydown", (event) => {
  const arrow = event.key === "ArrowLeft" || event.key === "ArrowRight";
  if (event.altKey || event.ctrlKey || event.metaKey || event.target.matches(arrow ? "select, input" : "select, button")) return;
  if (arrow) step(event.key === "ArrowRight");
  else if (event.key === " ") play(frame === null);
  else return;
  event.preventDefault();
});
show(data.start);
