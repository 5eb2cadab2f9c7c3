// A plan as view.py sends it, with the look-ups that the drawings share.

const PALETTE = [
  "#2f6fde", "#e8632b", "#17a077", "#c2409c", "#7a55d6", "#1aa3c4",
  "#8aa625", "#d6405c", "#a06a3c", "#4c5f9e", "#c99a12", "#2d7d7a",
];
const GOLDEN_ANGLE = 137.508;
const RADIANS = Math.PI / 180;

const colourOf = (slot) => PALETTE[slot] ?? `hsl(${(slot * GOLDEN_ANGLE) % 360} 62% ${40 + (slot % 3) * 7}%)`;
const detailLine = ({ heading, text }) => `${heading}: ${text}`;

function readStep([kind, node, arrival, waiting, work, late, load, name, windows]) {
  const begin = arrival + waiting;
  return { kind, node, arrival, waiting, late, load, name, windows, begin, end: begin + work };
}

function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)];
  return [low, high];
}

class Plan {
  /** `earlier` is the plan that this one improves on, if any. */
  constructor(view, earlier) {
    Object.assign(this, view);
    this.units = unitsOf(view);
    this.size = view.labels.length;
    this.isDepot = new Set(view.depots);
    this.reasons = new Map(view.unassigned.map(([node, , message]) => [node, this.withoutName(node, message)]));
    this.routeOf = new Array(this.size);
    this.routes = view.routes.map((route) => this.readRoute(route));
    this.assignColours(earlier);
    const moved = (node) => earlier.routeOf[node]?.slot !== this.routeOf[node].slot;
    this.traded = earlier ? this.routes.flatMap((route) => route.stops.filter(moved)) : [];
  }

  readRoute(given) {
    const steps = given.steps.map(readStep);
    for (const step of [steps[0], steps.at(-1)]) step.windows = this.hours(given.shift, step.node);
    const stops = given.path.filter((node) => !this.isDepot.has(node));
    const peak = steps[0].load.map((_, dimension) => extent(steps.map((step) => step.load[dimension]))[1]);
    const shares = given.capacity.flatMap((limit, dimension) => (limit ? [peak[dimension] / limit] : []));
    const route = { ...given, steps, stops, peak, fullness: shares.length ? Math.max(...shares) : null };
    route.times = extent(steps.filter((step) => step.arrival !== null).flatMap((step) => [step.arrival, step.end]));
    for (const node of stops) this.routeOf[node] = route;
    return route;
  }

  /** When a vehicle may start or end at a depot: within its shift, while the depot is open. */
  hours(shift, depot) {
    const open = this.windows[depot] ?? [shift];
    const opens = Math.max(shift[0], open[0][0]);
    const closes = Math.min(shift[1] ?? Infinity, open.at(-1)[1] ?? Infinity);
    return closes < Infinity ? [[opens, closes]] : opens > 0 ? [[opens, null]] : [];
  }

  /** A route keeps the colour that most of its stops had, since the search renumbers equal vehicles. */
  assignColours(earlier) {
    const claims = this.routes.flatMap((route) => {
      const votes = new Map();
      for (const node of earlier ? route.stops : []) {
        const slot = earlier.routeOf[node]?.slot;
        if (slot !== undefined) votes.set(slot, (votes.get(slot) ?? 0) + 1);
      }
      return [...votes].map(([slot, count]) => ({ route, slot, count }));
    });
    const taken = new Set();
    for (const { route, slot } of claims.sort((a, b) => b.count - a.count)) {
      if (route.slot === undefined && !taken.has(slot)) taken.add((route.slot = slot));
    }
    let free = 0;
    for (const route of this.routes) {
      while (taken.has(free)) free++;
      route.slot ??= free++;
      route.colour = colourOf(route.slot);
    }
  }

  label(node) {
    return this.labels[node] || `${this.isDepot.has(node) ? "Depot" : "Stop"} ${node}`;
  }

  /** A message begins by naming its stop, which the pages do themselves. */
  withoutName(node, message) {
    const name = [`(${this.label(node)}): `, ` ${this.label(node)}: `].find((text) => message.includes(text));
    return name ? message.slice(message.indexOf(name) + name.length) : message;
  }

  stepLabel(step) {
    if (step.kind === "break") return step.name || "Break";
    if (step.node === null) return step.kind === "start" ? "Start" : "End";
    return step.kind === "reload" ? `Reload at ${this.label(step.node)}` : this.label(step.node);
  }

  get metresPerDegree() {
    const [, latitude, radius] = this.centre;
    return [radius * RADIANS * Math.cos(latitude * RADIANS), radius * RADIANS];
  }

  /** Latitude and longitude, as texts, of a point in a flat list of x and y. */
  degrees(points, index) {
    const [longitude, latitude] = this.metresPerDegree.map((metres, axis) => this.centre[axis] + points[2 * index + axis] / metres);
    return [latitude.toFixed(6), (((longitude + 540) % 360) - 180).toFixed(6)];
  }

  detailsOf(node) {
    return this.details.flatMap(([heading, texts, phones]) => (
      texts[node] ? [{ heading, text: texts[node], phone: phones[node] }] : []
    ));
  }

  /** What is delivered and what is collected at a step; an empty list for nothing. */
  handover(route, index) {
    const { kind, node } = route.steps[index];
    const width = kind === "stop" ? this.loadNames.length : 0;
    const whole = [this.delivered, this.collected].map((all) => all.slice(node * width, (node + 1) * width));
    return (route.parts[index] ?? whole).map((amounts) => (amounts.some(Boolean) ? amounts : []));
  }

  describeAmounts(route, index) {
    const { kind, load } = route.steps[index];
    const [delivered, collected] = this.handover(route, index);
    const loaded = kind === "start" || kind === "reload" ? load : [];
    return [["Leave with", loaded], ["Deliver", delivered], ["Collect", collected]]
      .flatMap(([word, amounts]) => (amounts.some(Boolean) ? `${word} ${this.units.amounts(amounts)}` : []));
  }

  windowsOf(step) {
    return step.windows ?? this.windows[step.node] ?? [];
  }

  /** The stretches of time that lead up to and make a step, as [kind, from, to]. */
  stretches(route, index) {
    const step = route.steps[index];
    if (step.arrival === null) return [];
    return [
      ["driving", route.steps[index - 1]?.end ?? step.arrival, step.arrival],
      ["waiting", step.arrival, step.begin],
      [step.kind === "break" ? "rest" : "service", step.begin, step.end],
    ].filter(([kind, from, to]) => to - from > 0.002 || (kind === "service" && step.kind === "stop"));
  }

  describeRoute(route) {
    const { distance, span, load, loadUnit } = this.units;
    const loaded = route.capacity.length ? [`load ${load(route.peak)} of ${load(route.capacity)} ${loadUnit}`.trim()] : [];
    const length = `${this.metres ? "" : "distance "}${distance(route.distance)}`;
    const time = `${this.clock ? "" : "time "}${span(route.duration)}`;
    return [counted(route.stops.length, "stop"), length, time, ...loaded].join(" · ");
  }

  describeStep(route, step) {
    const { time, span, windows, amounts } = this.units;
    const index = route.steps.indexOf(step);
    const open = this.windowsOf(step);
    const place = route.stops.indexOf(step.node) + 1;
    return [
      this.stepLabel(step),
      route.label + (place ? `, stop ${place} of ${route.stops.length}` : ""),
      `Arrives ${time(step.arrival)}${step.waiting ? `, waits ${span(step.waiting)}` : ""}, leaves ${time(step.end)}`,
      open.length && `Window ${windows(open)}${step.late ? `, late by ${span(step.late)}` : ""}`,
      ...(step.kind === "stop" ? this.describeAmounts(route, index) : []),
      step.load.length && `Load on leaving ${amounts(step.load)}`,
      ...this.detailsOf(step.node).map(detailLine),
      ...(route.marks[index] ?? []),
    ];
  }

  describeNode(node) {
    const route = this.routeOf[node];
    if (route) return this.describeStep(route, route.steps.find((step) => step.node === node));
    const details = this.detailsOf(node).map(detailLine);
    if (this.reasons.has(node)) return [this.label(node), `Unassigned: ${this.reasons.get(node)}`, ...details];
    return [this.label(node), this.isDepot.has(node) ? "Depot" : "Another stop of its group is served", ...details];
  }
}
