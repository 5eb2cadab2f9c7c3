// A vehicle's stop list and the unassigned stops. Long tables grow as they are scrolled.

const ROWS_AT_ONCE = 100;

/** `columns` are [heading, class, cell of an item and its index]; `pick` makes the rows clickable. */
function table(columns, items, { pick, atOnce = ROWS_AT_ONCE } = {}) {
  const body = element("tbody");
  const more = element("button", "more", "Show more");
  const grow = () => {
    for (const item of items.slice(body.rows.length, body.rows.length + atOnce)) {
      const cells = columns.map(([, style, cell]) => element("td", style, cell(item, body.rows.length)));
      const row = body.appendChild(element("tr", pick && "pick", ...cells));
      if (pick) row.addEventListener("click", () => pick(item));
    }
    more.hidden = body.rows.length === items.length;
  };
  grow();
  more.addEventListener("click", grow);
  if (!more.hidden) new IntersectionObserver(([seen]) => seen.isIntersecting && grow()).observe(more);
  const headings = columns.map(([heading, style]) => element("th", style, heading));
  const head = columns.some(([heading]) => heading) ? [element("thead", "", element("tr", "", ...headings))] : [];
  return element("div", "", element("table", "", ...head, body), more);
}

/** A step's driving, waiting and service against its windows, on the scale of its route's day. */
function timeline(plan, route, index) {
  const [first, last] = route.times;
  const share = (time) => 100 * Math.min(1, Math.max(0, (time - first) / (last - first || 1)));
  const windows = plan.windowsOf(route.steps[index]).map(([opens, closes]) => ["window", opens, closes ?? last]);
  const bars = [...windows, ...plan.stretches(route, index)].map(([kind, from, to]) => {
    const bar = element("i", kind);
    Object.assign(bar.style, { left: `${share(from)}%`, width: `${share(to) - share(from)}%` });
    return bar;
  });
  return element("div", "", ...bars);
}

function stepTable(plan, route, options) {
  const { time, span, windows, load } = plan.units;
  const order = new Map(route.stops.map((node, index) => [node, index + 1]));
  const any = (test) => route.steps.some(test);
  const columns = [
    ["#", "number muted", (step) => order.get(step.node) ?? ""],
    ["Stop", "label", (step) => plan.stepLabel(step)],
    ["Arrive", "number", (step) => (step.kind === "start" ? "" : time(step.arrival))],
    any((step) => step.waiting) && ["Wait", "number", (step) => (step.waiting ? span(step.waiting) : "")],
    any((step) => step.late) && ["Late", "number bad", (step) => (step.late ? span(step.late) : "")],
    ["Leave", "number", (step) => (step.kind === "end" || step.arrival === null ? "" : time(step.end))],
    any((step) => plan.windowsOf(step).length) && ["Window", "muted", (step) => windows(plan.windowsOf(step))],
    any((step) => step.load.length) && ["Load", "number", (step) => load(step.load)],
    ["", "timeline", (_, index) => timeline(plan, route, index)],
  ];
  const made = table(columns.filter(Boolean), route.steps, options);
  made.style.setProperty("--route", route.colour);
  return made;
}

function unassignedTable(plan, options) {
  const why = ([node, , message]) =>
    element("div", "", element("b", "", plan.label(node)), " ", element("span", "muted", message));
  return table([["", "prose", why]], plan.unassigned, options);
}
