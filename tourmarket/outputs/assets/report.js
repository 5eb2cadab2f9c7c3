// The report shows the plan that it holds, and has a page, a GPX file and a printed sheet for each driver.

const report = new PlanView();
report.show(JSON.parse(byId("data").textContent));

const routeOnShow = () => report.plan.routes[byId("vehicle").selectedIndex];
const saveGpx = () => download(routeOnShow(), ".gpx", "application/gpx+xml", gpxFile(report.plan, routeOnShow()));

/** An address that ends in #vehicle-3 opens that vehicle's page. */
function followAddress() {
  const route = report.plan.routes.find(({ vehicle }) => location.hash === `#vehicle-${vehicle + 1}`);
  if (route) report.choose(route);
  [byId("plan").hidden, byId("driver").hidden] = [Boolean(route), !route];
  byId("driver-page").replaceChildren(route ? driverPage(report.plan, route) : "");
  if (route) scrollTo(0, 0);
}

byId("for-drivers").hidden = !report.plan.routes.length;
for (const button of [byId("save-gpx"), byId("driver-gpx")]) {
  button.hidden = !report.plan.centre;
  button.addEventListener("click", saveGpx);
}
byId("open-driver").addEventListener("click", () => (location.hash = `vehicle-${routeOnShow().vehicle + 1}`));
byId("driver-back").addEventListener("click", () => (location.hash = "plan"));
byId("driver-save").addEventListener("click", () => {
  download(routeOnShow(), ".html", "text/html", driverFile(report.plan, routeOnShow()));
});
addEventListener("hashchange", followAddress);
followAddress();

addEventListener("beforeprint", () => {
  const { plan } = report;
  if (byId("plan").hidden) return; // a driver's page prints as it is
  const whole = { atOnce: Infinity };
  const sheet = (title, line, rows) =>
    element("section", "", element("h1", "", title), element("p", "", line), rows, element("p", "muted", plan.credit));
  const routeSheet = (route) => sheet(route.label, plan.describeRoute(route), stepTable(plan, route, whole));
  const sheets = plan.routes.map(routeSheet);
  if (plan.unassigned.length) {
    sheets.push(sheet("Unassigned", counted(plan.unassigned.length, "stop"), unassignedTable(plan, whole)));
  }
  byId("sheets").replaceChildren(...sheets);
});
addEventListener("afterprint", () => byId("sheets").replaceChildren());

// The second frame begins once the first, with all its drawings, is done.
requestAnimationFrame(() => requestAnimationFrame(() => performance.mark("drawn")));
