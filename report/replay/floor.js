// One plan's floor: suppliers, the cells with their queues and machines, holds, and customers.
const ROW = 22, DOT = 13, SIDE = 100, GAP = 56, MOST_SERVERS = 4;
const poolOf = (servers) => (servers > MOST_SERVERS ? `×${servers} ` : "");

// Where each stage is drawn: at its own server if all of those are shown, or else in turn.
function slotsOf(stages, room) {
  const own = stages.every((stage) => stage.server < room);
  const sorted = [...stages].sort((a, b) => (a.server ?? a.end) - (b.server ?? b.end));
  return new Map(sorted.map((stage, rank) => [stage, own ? stage.server : rank]));
}

class Floor {
  constructor(parent, plan, width, choose) {
    this.plan = plan;
    this.root = svg(parent, "svg", { class: "floor", role: "img", "aria-label": "The floor" });
    const fetched = plan.suppliers.some((name) => name !== null);
    const left = fetched ? SIDE + GAP : 1;
    const right = width - (data.parts.some((part) => part.delivered) ? SIDE + GAP : 1);
    let height = this.drawCells(left, right);
    if (data.holds) {
      this.holds = this.drawPlace("On hold", left, height + 6, right - left, 40);
      height += 46;
    }
    if (fetched) height = Math.max(height, this.drawSuppliers());
    if (right < width - 1) this.drawPlace("Customers", width - SIDE - 1, 1, SIDE, height - 1);
    this.edges = { left, right, customers: width - SIDE + 10 };
    this.root.setAttribute("viewBox", `0 0 ${width} ${height + 2}`);
    this.dots = data.orders.map((_, order) => {
      const dot = svg(this.root, "circle", { class: "order", r: 5.5, fill: colourOf(order), "data-order": order });
      svg(dot, "title", {}, nameOf(order));
      dot.addEventListener("click", () => choose(order));
      return dot;
    });
  }

  widthOf(text) {
    const node = svg(this.root, "text", {}, text.replaceAll(" ", "\u00a0")), width = node.getComputedTextLength();
    node.remove();
    return width;
  }

  drawPlace(name, x, y, width, height) {
    svg(this.root, "rect", { class: "place", x, y, width, height, rx: 5 });
    label(this.root, name, width - 10, { class: "heading", x: x + 5, y: y + 14 });
    const more = svg(this.root, "text", { class: "state end", x: x + width - 4, y: y + height - 7 });
    return { x: x + 11, y: y + 28, room: Math.max(1, Math.floor((width - 30) / DOT)), step: DOT, more };
  }

  // Cells go into columns, each into the shortest so far. A long cell goes on in the next one.
  drawCells(left, right) {
    const count = Math.max(1, Math.min(Math.floor((right - left) / 200), Math.ceil(data.machines.length / 10)));
    const width = (right - left - 8 * (count - 1)) / count;
    const longest = Math.max(8, Math.ceil(data.machines.length / count));
    const bottoms = new Array(count).fill(1);
    this.machines = [];
    // Names get the room that they need, and in a wide box more, so that the machines stand mid-way.
    const needed = Math.max(56, ...data.machines.map(({ name, servers }) => this.widthOf(name) + this.widthOf(poolOf(servers)))) + 8;
    const nameWidth = Math.min(Math.max(needed, width - 700), 0.42 * width);
    for (const cell of this.plan.cells) {
      for (let first = 0; first < cell.machines.length; first += longest) {
        const machines = cell.machines.slice(first, first + longest);
        const column = bottoms.indexOf(Math.min(...bottoms));
        const x = left + column * (width + 8), y = bottoms[column], height = 22 + ROW * machines.length;
        this.drawPlace(cell.name, x, y, width, height);
        machines.forEach((machine, row) => this.drawMachine(machine, x, y + 30 + ROW * row, width, nameWidth));
        bottoms[column] += height + 6;
      }
    }
    return Math.max(...bottoms) - 6;
  }

  drawMachine(machine, x, y, width, nameWidth) {
    const { name, servers } = data.machines[machine];
    const group = svg(this.root, "g", { "data-machine": machine });
    const shown = Math.min(servers, MOST_SERVERS), start = x + width - nameWidth - 2, first = start - 17 * shown - 4;
    const boxes = Array.from({ length: shown }, (_, server) =>
      svg(group, "rect", { class: "server", x: first + 17 * server, y: y - 8, width: 16, height: 16, rx: 3 }));
    const indent = this.widthOf(poolOf(servers));
    label(group, name, nameWidth - indent - 2, { x: start + indent, y: y + 1 });
    if (indent) svg(group, "text", { class: "pool", x: start, y: y + 1 }, poolOf(servers));
    const state = svg(group, "text", { class: "state", x: start, y: y + 10 });
    const more = svg(group, "text", { class: "state", x: x + 3, y: y + 3 });
    const queue = { x: first - 10, y, room: Math.max(1, Math.floor((first - x - 26) / DOT)), step: -DOT, more };
    this.machines[machine] = { group, boxes, state, queue, servers: { x: first + 8, y, room: shown, step: 17 } };
  }

  // Where there are too many suppliers for a box each, they share one.
  drawSuppliers() {
    const names = [...new Set(this.plan.suppliers.filter((name) => name !== null))];
    const apart = names.length <= Math.max(4, data.machines.length / 3);
    const boxes = (apart ? names : ["Suppliers"]).map((name, row) => this.drawPlace(name, 1, 1 + 46 * row, SIDE, 40));
    this.suppliers = this.plan.suppliers.map((name) => boxes[apart ? names.indexOf(name) : 0]);
    return 46 * boxes.length - 5;
  }

  // Returns the orders under way.
  show(time, chosen) {
    const places = new Map(), active = [];
    this.dots.forEach((dot, order) => {
      const stage = stageAt(this.plan.stages[order], time);
      dot.style.display = stage ? "" : "none";
      dot.dataset.stage = stage?.kind ?? "";
      dot.dataset.at = stage?.machine ?? "";
      if (!stage) return;
      dot.classList.toggle("late", isLate(order, time));
      dot.classList.toggle("chosen", order === chosen);
      active.push({ order, stage });
      const place = this.placeOf(order, stage);
      if (place) places.set(place, [...(places.get(place) ?? []), { dot, stage }]);
      else this.put(dot, ...this.onTheWay(order, stage, time));
    });
    for (const { more } of [this.holds, ...(this.suppliers ?? []), ...this.machines.map((m) => m.queue)].filter(Boolean)) {
      more.textContent = "";
    }
    for (const [place, waiting] of places) this.lineUp(place, waiting);
    this.machines.forEach((machine, index) => this.showState(machine, index, active, time));
    return active;
  }

  placeOf(order, { kind, machine }) {
    if (kind === "supplier") return this.suppliers[data.orders[order].part];
    if (kind === "hold") return this.holds;
    if (kind === "queue") return this.machines[machine].queue;
    return kind === "setup" || kind === "work" ? this.machines[machine].servers : null;
  }

  lineUp(place, waiting) {
    const slots = slotsOf(waiting.map(({ stage }) => stage), place.room);
    for (const { dot, stage } of waiting) {
      if (slots.get(stage) >= place.room) dot.style.display = "none";
      else this.put(dot, place.x + place.step * slots.get(stage), place.y);
    }
    if (place.more && waiting.length > place.room) place.more.textContent = `+${waiting.length - place.room}`;
  }

  onTheWay(order, stage, time) {
    const stages = this.plan.stages[order], index = stages.indexOf(stage);
    const spot = (other) => this.placeOf(order, other);
    let from = stages.slice(0, index).map(spot).findLast(Boolean);
    let to = stages.slice(index + 1).map(spot).find(Boolean);
    // Trips keep to the roads beside the factory.
    if (stage.kind === "inbound") {
      from = { x: SIDE + 6, y: this.suppliers[data.orders[order].part].y };
      to = { x: this.edges.left - 6, y: to.y };
    } else if (stage.kind === "outbound") {
      to = { x: this.edges.customers, y: from.y };
      from = { x: this.edges.right + 6, y: from.y };
    }
    from ??= to;
    to ??= from;
    const done = (time - stage.start) / (stage.end - stage.start);
    return [from.x + done * (to.x - from.x), from.y + done * (to.y - from.y)];
  }

  showState({ group, boxes, state }, machine, active, time) {
    const here = active.map(({ stage }) => stage).filter((stage) => stage.machine === machine && stage.server !== undefined);
    const closed = within(closedSpans(machine), time);
    const stateOf = (stage) => (stage.repair && within([stage.repair], time) ? "repair" : stage.kind);
    group.classList.toggle("closed", closed);
    for (const box of boxes) box.setAttribute("class", "server");
    for (const [stage, slot] of slotsOf(here, boxes.length)) boxes[slot]?.classList.add(stateOf(stage));
    const words = Object.entries({ repair: "broken", setup: "setting up" }).flatMap(([kind, word]) => {
      const count = here.filter((stage) => stateOf(stage) === kind).length;
      return count ? [data.machines[machine].servers > 1 ? `${count} ${word}` : word] : [];
    });
    state.textContent = closed ? "closed" : words[0] ?? "";
  }

  put(dot, x, y) {
    dot.setAttribute("cx", x.toFixed(1));
    dot.setAttribute("cy", y.toFixed(1));
  }
}
