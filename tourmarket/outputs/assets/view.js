// Fills plan.html and keeps its parts on the same vehicle.

const OBJECTIVES = {
  cost: "lowest cost",
  fleet: "fewest vehicles, then lowest cost",
  duration: "shortest working time",
  "fleet-duration": "fewest vehicles, then shortest working time",
  completion: "earliest completion",
  longest: "earliest finish of the longest route",
};

class PlanView {
  constructor() {
    const choose = (route, node) => this.choose(route, node);
    this.map = new RouteMap(byId("map"), choose);
    this.schedule = new Schedule(byId("schedule"), byId("schedule-scroll"), choose);
    this.curve = new Curve(byId("curve"));
    byId("zoom-in").addEventListener("click", () => this.map.zoom(1.6));
    byId("zoom-out").addEventListener("click", () => this.map.zoom(1 / 1.6));
    byId("zoom-fit").addEventListener("click", () => this.map.move(null));
    byId("vehicle").addEventListener("change", (event) => choose(this.plan.routes[event.target.selectedIndex]));
    byId("find").addEventListener("input", (event) => this.find(event.target.value.trim().toLowerCase()));
    addEventListener("keydown", (event) => event.key === "Escape" && this.plan && choose());
  }

  /** With `improved`, this is a better plan for the same problem: the zoom, colours and choice stay. */
  show(view, improved = false) {
    const plan = (this.plan = new Plan(view, improved ? this.plan : undefined));
    for (const drawing of [this.map, this.schedule, this.curve]) drawing.show(plan);
    if (!improved) this.map.move(null);
    this.showHeader();
    byId("estimated").hidden = !plan.estimated;
    byId("curve-summary").textContent = this.curve.summary();
    const names = plan.routes.map((route) => route.label);
    if (String(names) !== String(this.names)) { // or an open list would close with every better plan
      byId("vehicle").replaceChildren(...names.map((name) => element("option", "", name)));
    }
    this.names = names;
    byId("vehicle").hidden = !plan.routes.length;

    byId("unassigned-card").hidden = !plan.unassigned.length;
    byId("unassigned-summary").textContent = counted(plan.unassigned.length, "stop");
    byId("unassigned").replaceChildren(unassignedTable(plan, { pick: ([node]) => this.choose(undefined, node) }));
    this.showRemarks();
    this.highlight(improved ? plan.routes.find((route) => route.slot === this.map.chosen?.slot) : undefined);
    if (!improved) this.map.mark(undefined);
  }

  showRemarks() {
    const { plan } = this;
    const alert = (id, title, messages) => {
      byId(id).hidden = !messages.length;
      byId(id).replaceChildren(
        element("h2", "", title),
        element("div", "rows", table([["", "prose", (message) => message]], messages)),
      );
    };
    alert("violations", `This plan breaks ${counted(plan.violations.length, "rule")}`, plan.violations);
    alert("warnings", `${counted(plan.warnings.length, "warning")} about the input`, plan.warnings);
    const notes = [...plan.findings, ...plan.notes.map((text) => ["Note", text])];
    byId("notes-card").hidden = !notes.length;
    byId("notes-summary").textContent = counted(notes.length, "line");
    byId("notes").replaceChildren(table([["", "muted", ([topic]) => topic], ["", "prose", ([, text]) => text]], notes));
    Object.assign(byId("credit"), { hidden: !plan.credit, textContent: plan.credit });
  }

  showHeader() {
    const { plan } = this;
    const served = plan.routeOf.filter(Boolean).length;
    const wanted = served + plan.unassigned.length;
    const figures = [
      ["Cost", number(plan.cost)],
      ["Vehicles", number(plan.routes.length)],
      ["Stops served", number(served) + (wanted > served ? ` of ${number(wanted)}` : "")],
      ["Distance", plan.units.distance(plan.distance)],
      ["Working time", plan.units.span(plan.duration)],
    ];
    if (plan.objective === "longest" && plan.routes.length) {
      figures.push(["Longest route", plan.units.span(extent(plan.routes.map((route) => route.duration))[1])]);
    }
    byId("name").textContent = plan.name || "Plan";
    byId("subtitle").textContent = `Planned by tourmarket for the ${OBJECTIVES[plan.objective]}`;
    byId("figures").replaceChildren(
      ...figures.map(([name, text]) => element("div", "", element("dt", "", name), element("dd", "", text))),
    );
  }

  /** Singles out a route and rings a node; either may be undefined. */
  choose(route, node) {
    if (route !== this.map.chosen) this.highlight(route);
    if (route) this.schedule.reveal(route);
    this.map.mark(node);
  }

  highlight(chosen) {
    const { plan } = this;
    for (const drawing of [this.map, this.schedule]) {
      drawing.chosen = chosen;
      drawing.redraw();
    }
    const route = chosen ?? plan.routes[0];
    const pick = (step) => this.choose(route, step.node ?? undefined);
    byId("vehicle").selectedIndex = plan.routes.indexOf(route);
    byId("route-summary").textContent = route ? plan.describeRoute(route) : "";
    byId("steps").replaceChildren(route ? stepTable(plan, route, { pick }) : "");
  }

  find(text) {
    const { plan } = this;
    const labels = text ? plan.labels.map((_, node) => plan.label(node).toLowerCase()) : [];
    const inDetails = (_, node) => plan.details.some(([, texts]) => texts[node].toLowerCase().includes(text));
    const places = [labels.indexOf(text), labels.findIndex((label) => label.includes(text)), labels.findIndex(inDetails)];
    const node = places.find((at) => at >= 0);
    byId("find").classList.toggle("bad", Boolean(text) && node === undefined);
    this.choose(plan.routeOf[node], node);
  }
}
