// Every vehicle's day on one time axis. Only the rows in view are drawn.

const AXIS_HEIGHT = 22;
const LABEL_WIDTH = 112;
const LOAD_WIDTH = 104;
const CLOCK_STEPS = [1, 5, 15, 30, 60, 120, 180, 360, 720].map((minutes) => 60 * minutes);

class Schedule extends Drawing {
  constructor(canvas, scroller, choose) {
    super(canvas);
    this.scroller = scroller;
    scroller.addEventListener("scroll", () => this.redraw());
    scroller.addEventListener("pointermove", (event) => this.hover(event));
    scroller.addEventListener("pointerleave", (event) => this.hover(event, {}));
    scroller.addEventListener("click", (event) => {
      const { route, step } = this.pick(event);
      choose(route === this.chosen && !step ? undefined : route, step?.node ?? undefined);
    });
  }

  show(plan) {
    this.plan = plan;
    this.hovered = {};
    const [first, last] = plan.routes.length ? extent(plan.routes.flatMap((route) => route.times)) : [0, 1];
    this.times = [first, last > first ? last : first + 1];
    this.redraw();
  }

  get rowHeight() {
    return Math.max(20, Math.min(36, Math.floor((this.height - AXIS_HEIGHT - 6) / this.plan.routes.length)));
  }

  x(time) {
    const [first, last] = this.times;
    const share = Math.min(1, Math.max(0, (time - first) / (last - first)));
    return LABEL_WIDTH + share * (this.width - LABEL_WIDTH - LOAD_WIDTH);
  }

  reveal(route) {
    const top = this.plan.routes.indexOf(route) * this.rowHeight;
    const lowest = top + this.rowHeight + AXIS_HEIGHT - this.height;
    this.scroller.scrollTop = Math.max(lowest, Math.min(top, this.scroller.scrollTop));
  }

  pick(event) {
    const [x, y] = this.pointer(event);
    if (!this.plan || y < AXIS_HEIGHT) return {};
    const route = this.plan.routes[Math.floor((y - AXIS_HEIGHT + this.scroller.scrollTop) / this.rowHeight)];
    if (!route || x < LABEL_WIDTH || x > this.width - LOAD_WIDTH) return { route };
    return { route, step: route.steps.find((step) => x <= this.x(step.end) + 2) };
  }

  hover(event, picked = this.pick(event)) {
    const { route, step } = (this.hovered = picked);
    if (step) showTip(event, this.plan.describeStep(route, step));
    else showTip(event, route && [route.label, this.plan.describeRoute(route)]);
    this.redraw();
  }

  draw() {
    const { plan, theme, rowHeight, scroller } = this;
    scroller.firstElementChild.style.height = `${AXIS_HEIGHT + plan.routes.length * rowHeight}px`;
    if (!plan.routes.length) return this.write("No vehicle is in use.", 14, AXIS_HEIGHT, theme.muted);
    const ticks = this.ticks();
    for (const tick of ticks) this.box(theme.rule, Math.round(this.x(tick)), 0, 1, this.height);
    const first = Math.floor(scroller.scrollTop / rowHeight);
    plan.routes.slice(first, first + Math.ceil(this.height / rowHeight)).forEach((route, index) => {
      this.drawRow(route, AXIS_HEIGHT + (first + index) * rowHeight - scroller.scrollTop);
    });
    this.box(theme.card, 0, 0, this.width, AXIS_HEIGHT);
    for (const tick of ticks) this.write(plan.units.time(tick), this.x(tick), 11, theme.muted, "center");
    if (plan.routes[0].peak.length) this.write("Peak load", this.width - 16, 11, theme.muted, "right");
  }

  ticks() {
    const [first, last] = this.times;
    const labelRoom = this.pen.measureText(this.plan.units.time(last)).width + 26;
    const least = ((last - first) * labelRoom) / Math.max(1, this.width - LABEL_WIDTH - LOAD_WIDTH);
    const clockStep = CLOCK_STEPS.find((step) => step >= least) ?? DAY * Math.ceil(least / DAY);
    return multiplesWithin(this.plan.clock ? clockStep : roundStep(least), first, last);
  }

  drawRow(route, top) {
    const { plan, theme, rowHeight } = this;
    const middle = top + rowHeight / 2;
    const bar = (colour, from, to, height, opacity = 1) => {
      const width = this.x(to) - this.x(from);
      const gap = opacity === 1 && width > 4 ? 1 : 0; // keeps close stops apart
      this.box(colour, this.x(from), middle - height / 2, Math.max(1, width - gap), height, opacity);
    };
    if (route === this.chosen) this.box(theme.accent, 0, top, this.width, rowHeight, 0.1);
    if (route === this.hovered.route && this.hovered.step) {
      for (const [opens, closes] of plan.windowsOf(this.hovered.step)) {
        bar(theme.window, opens, closes ?? Infinity, rowHeight);
      }
    }
    this.box(route.colour, 14, middle - 4, 8, 8);
    this.write(route.label, 28, middle, theme.ink, "left", LABEL_WIDTH - 34);
    const height = Math.round(0.55 * rowHeight);
    route.steps.forEach((step, index) => {
      for (const [kind, from, to] of plan.stretches(route, index)) {
        if (kind === "driving") bar(route.colour, from, to, height, 0.28);
        else if (kind === "service") bar(step.late ? theme.bad : route.colour, from, to, height);
        else bar(theme[kind], from, to, kind === "waiting" ? height / 2 : height);
      }
    });
    this.drawLoad(route, middle);
  }

  drawLoad(route, middle) {
    const { theme } = this;
    const [left, right] = [this.width - LOAD_WIDTH + 16, this.width - 16];
    if (route.fullness === null) {
      return this.write(this.plan.units.load(route.peak), right, middle, theme.muted, "right", right - left);
    }
    this.box(theme.rule, left, middle - 3, 32, 6);
    this.box(route.fullness > 1.0001 ? theme.bad : theme.muted, left, middle - 3, 32 * Math.min(1, route.fullness), 6);
    this.write(`${Math.round(100 * route.fullness)}%`, right, middle, theme.muted, "right");
  }
}
