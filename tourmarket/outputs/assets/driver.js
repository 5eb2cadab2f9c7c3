// A driver's page and GPX file from the report's data, as driver.html and gpx.py make them for the archive.

const ODBL = "https://opendatacommons.org/licenses/odbl/1-0/";
const NOT_IN_XML = /[^\t\n\r\x20-\u{d7ff}\u{e000}-\u{fffd}\u{10000}-\u{10ffff}]/gu;

function headlineOf(plan, route) {
  const { time, distance } = plan.units;
  const length = `${plan.metres ? "" : "distance "}${distance(route.distance)}`;
  const hours = `${time(route.steps[0].arrival)}–${time(route.steps.at(-1).arrival)}`;
  return [counted(route.stops.length, "stop"), length, hours].join(" · ");
}

function timingOf(plan, step) {
  if (step.kind === "start" || step.kind === "end") return step.kind === "start" ? "Start" : "End";
  const { time, span, windows } = plan.units;
  const open = plan.windows[step.node];
  return [
    open && `window ${windows(open)}`,
    step.waiting > 0.002 && `wait ${span(step.waiting)}`,
    step.late && `late by ${span(step.late)}`,
    `leave ${time(step.end)}`,
  ].filter(Boolean).join(" · ");
}

function cardsOf(plan, route) {
  let served = 0;
  return route.steps.map((step, index) => ({
    order: step.kind === "stop" ? ++served : "",
    title: plan.stepLabel(step),
    time: plan.units.time(step.arrival),
    timing: timingOf(plan, step),
    amounts: plan.describeAmounts(route, index),
    details: plan.detailsOf(step.node),
    marks: route.marks[index] ?? [],
    point: plan.centre && step.node !== null ? plan.degrees(plan.points, step.node) : null,
  }));
}

function outsideLink(text, href) {
  const apart = href.startsWith("http") ? { target: "_blank", rel: "noreferrer" } : {};
  return Object.assign(element("a", "", text), { href, ...apart });
}

function driverCard({ order, title, time, timing, amounts, details, marks, point }) {
  const lines = (style, texts) => texts.map((text) => element("p", style, text));
  const terms = details.flatMap(({ heading, text, phone }) => (
    [element("dt", "", heading), element("dd", "", phone ? outsideLink(text, `tel:${phone}`) : text)]
  ));
  const links = point ? [
    outsideLink("Google Maps", `https://www.google.com/maps/dir/?api=1&destination=${point}`),
    outsideLink("Apple Maps", `https://maps.apple.com/?daddr=${point}`),
    outsideLink("Other app", `geo:${point}?q=${point}`),
  ] : [];
  if (order) links.push(element("label", "", Object.assign(element("input"), { type: "checkbox" }), "Done"));
  return element(
    "li", order ? "visit" : "aside",
    element("h2", "", element("span", "order", order), element("span", "title", title), element("time", "", time)),
    ...lines("timing", [timing]),
    ...lines("amount", amounts),
    terms.length ? element("dl", "", ...terms) : "",
    ...lines("mark", marks),
    element("nav", "", ...links),
  );
}

function driverPage(plan, route) {
  const line = [plan.name, headlineOf(plan, route)].filter(Boolean).join(" · ");
  const cards = element("ol");
  for (const card of cardsOf(plan, route)) cards.append(driverCard(card));
  return element(
    "main", "driver",
    element("header", "", element("h1", "", route.label), element("p", "", line)),
    ...route.broken.map((message) => element("p", "broken", message)),
    cards,
    plan.credit ? element("footer", "", outsideLink(plan.credit, byId("credit").href)) : "",
  );
}

/** The page as a file of its own, with the report's style and without its scripts and other vehicles. */
function driverFile(plan, route) {
  const head = document.head.cloneNode(true);
  head.querySelector("title").textContent = route.label;
  return `<!doctype html>\n<html lang="en">${head.outerHTML}<body>${driverPage(plan, route).outerHTML}</body></html>\n`;
}

function gpxFile(plan, route) {
  const escaped = (text) => text.replace(NOT_IN_XML, "").replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  const tag = (name, text) => `<${name}>${escaped(text)}</${name}>`;
  const at = ([latitude, longitude]) => `lat="${latitude}" lon="${Number(longitude) === 180 ? -180 : longitude}"`;
  const content = ({ order, title, time, timing, amounts, details, marks }) => {
    const lines = [`${time} · ${timing}`, ...amounts, ...details.map(detailLine), ...marks];
    return tag("name", order ? `${order}. ${title}` : title) + tag("desc", lines.join("\n"));
  };
  const cards = cardsOf(plan, route).filter((card) => card.point);
  const head = tag("name", route.label) + tag("desc", headlineOf(plan, route));
  const way = Array.from({ length: (route.shape?.length ?? 0) / 2 }, (_, index) => plan.degrees(route.shape, index));
  const author = escaped(plan.credit.replace(/^© /, ""));
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<gpx version="1.1" creator="tourmarket" xmlns="http://www.topografix.com/GPX/1/1">',
    `<metadata>${tag("name", route.label)}`,
    author && `<copyright author="${author}">${tag("license", ODBL)}</copyright>`,
    "</metadata>",
    ...cards.map((card) => card.order && `<wpt ${at(card.point)}>${content(card)}${tag("type", route.label)}</wpt>`),
    `<rte>${head}`,
    ...cards.map((card) => `<rtept ${at(card.point)}>${content(card)}</rtept>`),
    "</rte>",
    way.length && `<trk>${head}<trkseg>${way.map((point) => `<trkpt ${at(point)}/>`).join("\n")}</trkseg></trk>`,
    "</gpx>\n",
  ].filter(Boolean).join("\n");
}

function download(route, suffix, type, content) {
  const href = URL.createObjectURL(new Blob([content], { type }));
  const stem = (route.label.match(/[\p{L}\p{N}]+/gu) ?? ["vehicle"]).join("-").slice(0, 50);
  Object.assign(element("a"), { href, download: stem + suffix }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
