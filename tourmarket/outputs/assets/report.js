// The report shows the plan that it holds, and prints a sheet for each driver.

const report = new PlanView();
report.show(JSON.parse(byId("data").textContent));

addEventListener("beforeprint", () => {
  const { plan } = report;
  const whole = { atOnce: Infinity };
  const sheet = (title, line, rows) => element("section", "", element("h1", "", title), element("p", "", line), rows);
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
