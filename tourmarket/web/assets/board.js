// The editor's board: a lane of stops for each vehicle and one for the unassigned, worked by pointer or keys.

const UNASSIGNED_LANE = { vehicle: null, label: "Unassigned", stops: [], reloads: [] };

function toggle(kind, pressed, title) {
  const button = element("button", `toggle ${kind}`);
  Object.assign(button, { type: "button", title, ariaLabel: title, ariaPressed: String(pressed) });
  return button;
}

class Board {
  /** `editor` has the draft, and `act`, through which every change goes. */
  constructor(root, editor) {
    Object.assign(this, { root, editor, drawn: new Map(), cursor: null });
    root.addEventListener("click", (event) => this.click(event));
    root.addEventListener("keydown", (event) => this.key(event));
    root.addEventListener("focusin", (event) => this.select(event.target.closest(".stop")));
  }

  /** `judged` is the server's last answer and `plan` its view. A lane that has changed since has no times. */
  show(judged, plan) {
    const hadFocus = this.root.contains(document.activeElement);
    const lanes = this.lanes(judged, plan);
    const drawn = new Map();
    for (const lane of lanes) {
      const [known, content] = [this.drawn.get(lane.vehicle), JSON.stringify(lane)];
      drawn.set(lane.vehicle, known?.content === content ? known : { content, section: this.drawLane(lane) });
    }
    const renewed = [...this.drawn].filter(([vehicle, old]) => drawn.has(vehicle) && drawn.get(vehicle) !== old);
    const scrolled = renewed.map(([vehicle, { section }]) => [vehicle, section.lastChild.scrollTop]);
    const [sections, { scrollLeft }] = [[...drawn.values()].map(({ section }) => section), this.root];
    for (const section of [...this.root.children]) if (!sections.includes(section)) section.remove();
    sections.forEach((section, at) => {
      if (this.root.children[at] !== section) this.root.insertBefore(section, this.root.children[at] ?? null);
    });
    this.root.scrollLeft = scrollLeft;
    for (const [vehicle, top] of scrolled) if (top) drawn.get(vehicle).section.lastChild.scrollTop = top;
    Object.assign(this, { drawn, plan });
    const row = this.rowOf(this.cursor) ?? this.root.querySelector(".stop");
    this.rove(row);
    if (hadFocus && !this.root.contains(document.activeElement)) row?.focus({ preventScroll: true });
  }

  lanes(judged, plan) {
    const { draft } = this.editor;
    const served = new Set(Object.values(draft.state.routes).flat());
    const known = new Set([...plan.reasons.keys(), ...judged.lanes.flatMap((lane) => lane.stops)]);
    const left = [...known].filter((node) => !served.has(node) && !plan.isDepot.has(node)).sort((a, b) => a - b);
    const unassigned = {
      ...UNASSIGNED_LANE,
      summary: left.length ? counted(left.length, "stop") : "Drop a stop here to leave it out",
      rows: left.map((node) => this.row(plan, { vehicle: null, node }, { remarks: [plan.reasons.get(node)] })),
    };
    const vehicles = judged.lanes.map((lane, at) => this.lane(lane, plan, plan.routes[at], judged.faults));
    return [unassigned, ...vehicles.sort((a, b) => a.vehicle - b.vehicle)];
  }

  lane({ vehicle, label, reloads, stops: judgedStops }, plan, route, allFaults) {
    const { draft } = this.editor;
    const stops = draft.stops(vehicle);
    const current = route && String(stops) === String(judgedStops);
    const visits = current ? route.steps.filter((step) => step.kind === "stop" || step.kind === "reload") : [];
    const faults = current ? allFaults.filter((fault) => [vehicle, null].includes(fault.vehicle)) : [];
    const messages = (test) => faults.filter(test).map((fault) => fault.message);
    const rows = stops.map((node, index) => {
      const [step, broken] = [visits[index], messages((fault) => fault.node === node)];
      return this.row(plan, { vehicle, node }, {
        time: step ? plan.units.time(step.begin) : "",
        locked: index < draft.held(vehicle),
        broken: broken.length > 0,
        remarks: [...(step ? plan.describeStep(route, step).slice(2) : []), ...broken],
      });
    });
    const summary = current ? plan.describeRoute(route) : stops.length ? "…" : "Unused";
    const broken = messages((fault) => fault.vehicle === vehicle);
    return { vehicle, label, reloads, rows, summary, broken, colour: route?.colour, closed: draft.isClosed(vehicle) };
  }

  row(plan, place, facts) {
    const reload = plan.isDepot.has(place.node);
    const label = (reload ? "Reload at " : "") + plan.label(place.node);
    return { node: place.node, label, reload, pinned: this.editor.draft.isPinned(place), ...facts };
  }

  drawLane(lane) {
    const heading = element("h3", "", element("span", "", lane.label));
    if (lane.reloads.length && lane.rows.length) {
      heading.append(Object.assign(element("button", "reload", "+ reload"), { type: "button" }));
    }
    if (lane.vehicle !== null) heading.append(toggle("close", lane.closed, `Lock the whole route of ${lane.label}`));
    const list = element("ol", "", ...lane.rows.map((row, index) => this.drawRow(lane, row, index)));
    list.ariaLabel = lane.label;
    const summary = element("p", lane.broken?.length ? "bad" : "muted", lane.summary);
    summary.title = [lane.summary, ...(lane.broken ?? [])].join("\n");
    const section = element("section", "lane", heading, summary, list);
    section.classList.toggle("broken", lane.broken?.length > 0);
    section.dataset.vehicle = lane.vehicle ?? "none";
    if (lane.colour) section.style.setProperty("--route", lane.colour);
    return Object.assign(section, { lane });
  }

  drawRow({ vehicle }, row, index) {
    const routed = vehicle !== null;
    const toggles = [
      !row.reload && toggle("pin", row.pinned, routed ? "Keep on this vehicle (P)" : "Keep unassigned (P)"),
      routed && toggle("lock", row.locked, "Lock the route up to here (L)"),
    ].filter(Boolean);
    for (const button of toggles) button.tabIndex = -1;
    const cells = [element("span", "grip", routed ? index + 1 : "⠿"), element("span", "name", row.label)];
    const item = element("li", "stop", ...cells, element("span", "time", row.time ?? ""), ...toggles);
    for (const state of ["locked", "broken"]) item.classList.toggle(state, Boolean(row[state]));
    item.dataset.node = row.node;
    const title = [row.label, ...row.remarks].filter(Boolean).join("\n");
    return Object.assign(item, { tabIndex: -1, title, place: { vehicle, index, node: row.node } });
  }

  /** The row of a place; if the stop has gone elsewhere, its row there. */
  rowOf(place) {
    const rows = place ? [...this.root.querySelectorAll(`[data-node="${place.node}"]`)] : [];
    const near = rows.filter((row) => row.place.vehicle === place.vehicle);
    return near.find((row) => row.place.index === place.index) ?? near[0] ?? rows[0];
  }

  /** The Tab key stops at one row only. */
  rove(row) {
    if (this.current) Object.assign(this.current, { tabIndex: -1, ariaCurrent: null });
    this.current = row;
    if (row) Object.assign(row, { tabIndex: 0, ariaCurrent: this.cursor && "true" });
  }

  select(row) {
    if (!row) return;
    this.cursor = row.place;
    this.rove(row);
    this.editor.pointOut(row.place);
  }

  reveal(place) {
    const row = this.rowOf(place);
    row?.focus({ preventScroll: true });
    row?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  move(from, to) {
    const lane = this.drawn.get(to.vehicle).section.lane;
    const where = to.vehicle === null ? "the unassigned" : `${lane.label}, place ${to.index + 1}`;
    if (this.editor.act((draft) => draft.move(from, to), `${this.plan.label(from.node)} moved to ${where}.`)) {
      this.reveal({ ...to, node: from.node });
    }
  }

  click({ target }) {
    const [place, lane] = [target.closest(".stop")?.place, target.closest(".lane")?.lane];
    if (target.matches(".pin")) this.editor.act((draft) => draft.pin(place));
    else if (target.matches(".lock")) this.editor.act((draft) => draft.lock(place));
    else if (target.matches(".close")) {
      this.editor.act((draft) => draft.close(lane.vehicle));
      this.drawn.get(lane.vehicle).section.querySelector(".close").focus();
    } else if (target.matches(".reload")) {
      this.move({ vehicle: null, node: lane.reloads[0] }, { vehicle: lane.vehicle, index: lane.rows.length });
    }
  }

  key(event) {
    const place = event.target.closest(".stop")?.place;
    if (!place || event.ctrlKey || event.metaKey || event.altKey) return;
    const key = event.key.toLowerCase();
    const step = { arrowup: [0, -1], arrowdown: [0, 1], arrowleft: [-1, 0], arrowright: [1, 0] }[key];
    if (step && event.shiftKey) this.carry(place, ...step);
    else if (step) this.wander(place, ...step);
    else if (key === "delete" || key === "backspace") this.move(place, { vehicle: null });
    else if (key === "p" && !this.plan.isDepot.has(place.node)) this.editor.act((draft) => draft.pin(place));
    else if (key === "l" && place.vehicle !== null) this.editor.act((draft) => draft.lock(place));
    else return;
    event.preventDefault();
  }

  /** The nearest lane on one side that passes the test or, with no side, the lane itself. */
  beside(vehicle, side, test) {
    const lanes = [...this.root.children].map((section) => section.lane);
    const at = lanes.findIndex((lane) => lane.vehicle === vehicle);
    return side ? (side > 0 ? lanes.slice(at + 1) : lanes.slice(0, at).reverse()).find(test) : lanes[at];
  }

  wander(place, side, down) {
    const lane = this.beside(place.vehicle, side, ({ rows }) => rows.length);
    const index = lane && Math.min(place.index + down, lane.rows.length - 1);
    if (index >= 0) this.reveal({ vehicle: lane.vehicle, index, node: lane.rows[index].node });
  }

  carry(place, side, down) {
    const lane = this.beside(place.vehicle, side, ({ closed }) => !closed);
    if (!lane || (!side && lane.vehicle === null)) return;
    const free = this.editor.draft.held(lane.vehicle);
    const index = side ? Math.max(free, Math.min(place.index, lane.rows.length)) : place.index + down;
    if (side || (index >= 0 && index < lane.rows.length)) this.move(place, { vehicle: lane.vehicle, index });
  }
}
