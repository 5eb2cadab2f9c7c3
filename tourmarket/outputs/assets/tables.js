// A vehicle's stop list and the unassigned stops. Long tables grow as they are scrolled.

const ROWS_AT_ONCE = 100;

/**
 * `columns` are [heading, class, cell of an item and its index]; `pick` makes the rows clickable.
 * `below` gives what stands in a wide line under an item's row.
 */
function table(columns, items, { pick, below, atOnce = ROWS_AT_ONCE } = {}) {
  const body = element("tbody");
  const more = element("button", "more", "Show more");
  const colSpan = Math.max(1, columns.length - 1);
  let shown = 0;
  const grow = () => {
    for (const item of items.slice(shown, shown + atOnce)) {
      const cells = columns.map(([, style, cell]) => element("td", style, cell(item, shown)));
      const row = body.appendChild(element("tr", pick && "pick", ...cells));
      if (pick) row.addEventListener("click", () => pick(item));
      const words = below?.(item, shown) ?? [];
      if (words.length) {
        const wide = Object.assign(element("td", "", element("span", "", ...words)), { colSpan });
        body.append(element("tr", "below", ...(columns.length > 1 ? [element("td")] : []), wide));
      }
      shown++;
    }
    more.hidden = shown === items.length;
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

function detailWords(plan, node, marks = []) {
  const details = plan.detailsOf(node).map(({ heading, text }) => [`${heading}: `, element("b", "", text)]);
  return [...details, ...marks.map((mark) => [mark])].flatMap((words, index) => (index ? [" · ", ...words] : words));
}

function stepTable(plan, route, options) {
  const { time, span, windows, load, loadUnit } = plan.units;
  let served = 0;
  const order = route.steps.map((step) => (step.kind === "stop" ? ++served : ""));
  const any = (test) => route.steps.some(test);
  const withUnit = (heading) => (loadUnit ? `${heading} (${loadUnit})` : heading);
  const handed = (heading, side) => {
    const cell = (_, index) => load(plan.handover(route, index)[side]);
    return any(cell) && [withUnit(heading), "number amounts", cell];
  };
  const columns = [
    ["#", "number muted", (_, index) => order[index]],
    ["Stop", "label", (step) => plan.stepLabel(step)],
    ["Arrive", "number", (step) => (step.kind === "start" ? "" : time(step.arrival))],
    any((step) => step.waiting) && ["Wait", "number", (step) => (step.waiting ? span(step.waiting) : "")],
    any((step) => step.late) && ["Late", "number bad", (step) => (step.late ? span(step.late) : "")],
    ["Leave", "number", (step) => (step.kind === "end" || step.arrival === null ? "" : time(step.end))],
    any((step) => plan.windowsOf(step).length) && ["Window", "muted", (step) => windows(plan.windowsOf(step))],
    handed("Deliver", 0),
    handed("Collect", 1),
    any((step) => step.load.length) && ["Load", "number", (step) => load(step.load)],
    ["", "timeline", (_, index) => timeline(plan, route, index)],
  ];
  const below = (step, index) => detailWords(plan, step.node, route.marks[index]);
  const made = table(columns.filter(Boolean), route.steps, { below, ...options });
  made.style.setProperty("--route", route.colour);
  return made;
}

function unassignedTable(plan, options) {
  const why = ([node]) =>
    element("div", "", element("b", "", plan.label(node)), " ", element("span", "muted", plan.reasons.get(node)));
  return table([["", "prose", why]], plan.unassigned, { below: ([node]) => detailWords(plan, node), ...options });
}
