// The route map, with zoom, pan and hover.

const MAP_MARGIN = 44;
const PICK_RADIUS = 10;
const TRADE_GLOW_MS = 900;
const MOST_GLOWS = 400;

class RouteMap extends Drawing {
  constructor(canvas, choose) {
    super(canvas);
    this.choose = choose;
    this.camera = null; // until the user moves it, it shows everything
    this.touches = new Map();
    canvas.addEventListener("pointerdown", (event) => this.press(event));
    canvas.addEventListener("pointermove", (event) => (this.touches.size ? this.drag(event) : this.hover(event)));
    canvas.addEventListener("pointerup", (event) => this.release(event));
    canvas.addEventListener("pointercancel", () => this.touches.clear());
    canvas.addEventListener("pointerleave", (event) => showTip(event, null));
    canvas.addEventListener("dblclick", (event) => this.zoom(2, this.pointer(event)));
    canvas.addEventListener("keydown", (event) => this.key(event));
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), this.pointer(event));
    }, { passive: false });
  }

  show(plan) {
    if (plan.scenery !== this.plan?.scenery) this.streets = plan.scenery && new Streets(plan.scenery);
    if (plan.tiles !== this.plan?.tiles) this.tiles = plan.tiles && new Tiles(plan.tiles, () => this.redraw());
    this.plan = plan;
    this.bounds = [0, 1].map((axis) => extent(plan.points.filter((_, index) => index % 2 === axis)));
    this.shownAt = performance.now();
    this.redraw();
  }

  /** The centre of the view, and its pixels per unit. */
  get view() {
    if (this.camera) return this.camera;
    const [[left, right], [bottom, top]] = this.bounds;
    const room = (pixels) => Math.max(1, pixels - 2 * MAP_MARGIN);
    const scale = Math.min(room(this.width) / (right - left), room(this.height) / (top - bottom));
    return { x: (left + right) / 2, y: (bottom + top) / 2, scale: Number.isFinite(scale) ? scale : 1 };
  }

  /** A function from an index into a flat list of x and y to a pixel. */
  projector(points) {
    const { x, y, scale } = this.view;
    const [middleX, middleY] = [this.width / 2, this.height / 2];
    return (index) => [middleX + (points[2 * index] - x) * scale, middleY - (points[2 * index + 1] - y) * scale];
  }

  move(camera) {
    this.camera = camera;
    this.redraw();
  }

  pan(right, down) {
    const { x, y, scale } = this.view;
    this.move({ x: x - right / scale, y: y + down / scale, scale });
  }

  zoom(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const [right, down] = [x - this.width / 2, y - this.height / 2];
    this.pan(-right, -down);
    this.camera.scale *= factor;
    this.pan(right, down);
  }

  /** Rings a node, and brings it into view if it is outside. */
  mark(node) {
    this.marked = node;
    this.redraw();
    if (node === undefined || this.inView(this.projector(this.plan.points)(node))) return;
    this.move({ ...this.view, x: this.plan.points[2 * node], y: this.plan.points[2 * node + 1] });
  }

  inView([x, y]) {
    return x > -5 && y > -5 && x < this.width + 5 && y < this.height + 5;
  }

  press(event) {
    this.canvas.setPointerCapture(event.pointerId);
    this.touches.set(event.pointerId, this.pointer(event));
    this.dragged = 0;
  }

  drag(event) {
    const [from, to] = [this.touches.get(event.pointerId), this.pointer(event)];
    if (!from) return;
    const other = [...this.touches].find(([id]) => id !== event.pointerId)?.[1];
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    this.touches.set(event.pointerId, to);
    this.dragged += apart(from, to);
    if (other) this.zoom((apart(to, other) + 1) / (apart(from, other) + 1), other);
    else this.pan(to[0] - from[0], to[1] - from[1]);
    showTip(event, null);
  }

  release(event) {
    this.touches.delete(event.pointerId);
    if (this.dragged > 4) return;
    const node = this.nearest(this.pointer(event));
    this.choose(this.plan.routeOf[node], node);
  }

  hover(event) {
    const node = this.plan ? this.nearest(this.pointer(event)) : undefined;
    this.canvas.style.cursor = node === undefined ? "" : "pointer";
    showTip(event, node === undefined ? null : this.plan.describeNode(node));
  }

  key(event) {
    const shift = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
    const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
    if (event.ctrlKey || event.metaKey || !(shift || factor)) return;
    event.preventDefault();
    if (shift) this.pan(...shift);
    else this.zoom(factor);
  }

  nearest([x, y]) {
    const at = this.projector(this.plan.points);
    let [found, least] = [undefined, PICK_RADIUS ** 2];
    for (let node = 0; node < this.plan.size; node++) {
      const [nodeX, nodeY] = at(node);
      const apart = (nodeX - x) ** 2 + (nodeY - y) ** 2;
      if (apart < least) [found, least] = [node, apart];
    }
    return found;
  }

  draw() {
    const { plan, theme } = this;
    const at = this.projector(plan.points);
    const pixels = Array.from({ length: plan.size }, (_, node) => at(node));
    const visible = pixels.filter((pixel) => this.inView(pixel)).length;
    this.radius = Math.min(4, Math.max(0.7, 0.09 * Math.sqrt((this.width * this.height) / (visible + 1))));
    if (this.streets) this.streets.draw(this);
    else if (!this.tiles) this.drawGrid();
    this.tiles?.draw(this);
    for (const route of plan.routes) {
      if (route !== this.chosen) this.drawRoute(route, pixels, this.chosen ? 0.18 : 1);
    }
    if (this.chosen) this.drawRoute(this.chosen, pixels, 1);
    const passedOver = (_, node) => !plan.routeOf[node] && !plan.isDepot.has(node) && !plan.reasons.has(node);
    this.dots(pixels.filter(passedOver), 0.6 * this.radius, theme.muted);
    this.crosses([...plan.reasons.keys()].map((node) => pixels[node]));
    this.drawTrades(pixels);
    for (const node of plan.depots) this.drawDepot(pixels[node]);
    if (this.chosen) this.drawOrder(this.chosen.stops.map((node) => pixels[node]));
    if (this.marked !== undefined) this.ring(pixels[this.marked], 13, theme.ink);
    if (plan.geographic) this.drawScale();
  }

  get gridStep() {
    return roundStep(60 / this.view.scale);
  }

  drawGrid() {
    const { x, y, scale } = this.view;
    const lines = (centre, pixels) =>
      multiplesWithin(this.gridStep, centre - pixels / 2 / scale, centre + pixels / 2 / scale)
        .map((line) => (line - centre) * scale);
    for (const right of lines(x, this.width)) {
      this.box(this.theme.rule, Math.round(this.width / 2 + right), 0, 1, this.height, 0.5);
    }
    for (const up of lines(y, this.height)) {
      this.box(this.theme.rule, 0, Math.round(this.height / 2 - up), this.width, 1, 0.5);
    }
  }

  drawScale() {
    const { scale } = this.view;
    const inMiles = this.plan.miles && scale < 3;
    const metres = inMiles ? MILE * roundStep(60 / scale / MILE) : this.gridStep;
    this.box(this.theme.muted, 14, this.height - 14, metres * scale, 2);
    this.write((inMiles ? imperial : metric)(metres), 14, this.height - 24, this.theme.muted);
  }

  drawRoute(route, pixels, opacity) {
    const { pen, plan } = this;
    // Lines of at most a pixel are drawn many times faster, which tells where there are thousands.
    Object.assign(pen, { strokeStyle: route.colour, lineWidth: this.radius < 2 ? 0.8 : 0.5 * this.radius });
    const line = (points, strength) => {
      pen.globalAlpha = opacity * strength;
      pen.beginPath();
      for (const point of points) pen.lineTo(...point);
      pen.stroke();
    };
    const path = route.path.map((node) => pixels[node]);
    if (route.shape) {
      const at = this.projector(route.shape);
      if (this.radius >= 2) pen.lineWidth = (route === this.chosen ? 0.9 : 0.65) * this.radius;
      line(Array.from({ length: route.shape.length / 2 }, (_, index) => at(index)), 0.9);
    } else {
      // Legs from and to the depot are faint, or they would hide everything near it.
      const first = plan.isDepot.has(route.path[0]) ? 1 : 0;
      const last = path.length - (plan.isDepot.has(route.path.at(-1)) ? 1 : 0);
      const faint = route === this.chosen ? 0.6 : Math.min(0.4, Math.max(0.05, 6 / plan.routes.length));
      line(path.slice(0, first + 1), faint);
      line(path.slice(Math.max(0, last - 1)), faint);
      line(path.slice(first, last), 0.9);
    }
    pen.globalAlpha = opacity;
    const stops = route.stops.map((node) => pixels[node]);
    if (this.radius > 2.5) this.dots(stops, this.radius + 1.2, this.theme.land);
    this.dots(stops, this.radius, route.colour);
    pen.globalAlpha = 1;
  }

  dots(pixels, radius, colour) {
    const { pen } = this;
    pen.fillStyle = colour;
    for (const [x, y] of pixels.filter((pixel) => this.inView(pixel))) {
      if (radius < 1.5) {
        pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
      } else {
        pen.beginPath();
        pen.arc(x, y, radius, 0, 2 * Math.PI);
        pen.fill();
      }
    }
  }

  crosses(pixels) {
    const { pen } = this;
    const arm = this.radius + 1;
    Object.assign(pen, { strokeStyle: this.theme.bad, lineWidth: this.radius < 2 ? 1 : 2 });
    for (const [x, y] of pixels.filter((pixel) => this.inView(pixel))) {
      pen.beginPath();
      for (const side of [-arm, arm]) {
        pen.moveTo(x - arm, y - side);
        pen.lineTo(x + arm, y + side);
      }
      pen.stroke();
    }
  }

  ring([x, y], radius, colour) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: 2 });
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.pen.stroke();
  }

  /** Stops that have just changed tours glow for a moment. */
  drawTrades(pixels) {
    const age = (performance.now() - this.shownAt) / TRADE_GLOW_MS;
    const { traded, routeOf, size } = this.plan;
    if (age >= 1 || !traded.length || matchMedia("(prefers-reduced-motion: reduce)").matches) return;
    this.pen.globalAlpha = 0.45 * (1 - age);
    for (const node of traded.slice(0, MOST_GLOWS)) {
      this.dots([pixels[node]], this.radius + 3 + 4 * age, routeOf[node].colour);
    }
    this.pen.globalAlpha = 1;
    setTimeout(() => this.redraw(), 30 + size / 50);
  }

  drawDepot([x, y]) {
    const half = this.plan.depots.length > 30 ? 3 : 6;
    this.box(this.theme.card, x - half - 2, y - half - 2, 2 * half + 4, 2 * half + 4);
    this.box(this.theme.ink, x - half, y - half, 2 * half, 2 * half);
  }

  /** Numbers the stops of the chosen route, as far as the numbers find room. */
  drawOrder(pixels) {
    const placed = [];
    this.pen.font = this.pen.font.replace("12px", "bold 10px");
    pixels.forEach(([x, y], index) => {
      if (!this.inView([x, y]) || placed.some(([a, b]) => Math.hypot(a - x, b - y) < 22)) return;
      placed.push([x, y]);
      this.dots([[x, y]], index < 99 ? 8.5 : 11, this.chosen.colour);
      this.write(String(index + 1), x, y + 0.5, "#fff", "center");
    });
    this.pen.font = this.pen.font.replace("bold 10px", "12px");
  }
}
