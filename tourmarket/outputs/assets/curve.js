// The best plan's value over the time of the search.

class Curve extends Drawing {
  constructor(canvas) {
    super(canvas);
    canvas.addEventListener("pointermove", (event) => this.hover(event));
    canvas.addEventListener("pointerleave", (event) => showTip(event, null));
  }

  show(plan) {
    this.plan = plan;
    this.points = plan.history.filter(([, value]) => value !== null);
    this.redraw();
  }

  summary() {
    if (!this.points.length) return "";
    const [[, first], [seconds, last]] = [this.points[0], this.points.at(-1)];
    const gain = last < first ? `${number(100 * (1 - last / first))}% below the start, ` : "";
    return `${gain}best at ${number(seconds)} s`;
  }

  hover(event) {
    const point = this.x && this.points.findLast(([seconds]) => this.x(seconds) <= this.pointer(event)[0]);
    showTip(event, point && [number(point[1]), `${counted(point[2], "vehicle")}, after ${number(point[0])} s`]);
  }

  draw() {
    const { pen, theme, points } = this;
    if (!points.length) return this.write("This plan comes from no search.", 14, 12, theme.muted);
    const [least, most] = extent(points.map(([, value]) => value));
    const margin = 0.1 * (most - least || Math.abs(most) || 1);
    const [low, high] = [least - margin, most + margin];
    const end = Math.max(this.plan.seconds, 1.04 * points.at(-1)[0]) || 1;
    const [left, right] = [pen.measureText(number(Math.round(high))).width + 26, this.width - 18];
    const [top, bottom] = [4, this.height - 24];
    const x = (this.x = (seconds) => left + ((right - left) * seconds) / end);
    const y = (value) => bottom - ((bottom - top) * (value - low)) / (high - low);

    for (const value of multiplesWithin(roundStep((high - low) / 5), low, high)) {
      this.box(theme.rule, left, Math.round(y(value)), right - left, 1);
      this.write(number(value), left - 6, y(value), theme.muted, "right");
    }
    for (const seconds of multiplesWithin(roundStep(Math.max(0.01, (end * 50) / Math.max(50, right - left))), 0, end)) {
      this.write(`${number(seconds)} s`, x(seconds), bottom + 12, theme.muted, "center");
    }
    pen.beginPath();
    points.forEach(([seconds, value], index) => {
      pen.lineTo(x(seconds), y(value));
      pen.lineTo(x(points[index + 1]?.[0] ?? end), y(value));
    });
    Object.assign(pen, { strokeStyle: theme.accent, fillStyle: theme.accent, lineWidth: 2 });
    pen.stroke();
    pen.lineTo(right, bottom);
    pen.lineTo(x(points[0][0]), bottom);
    pen.globalAlpha = 0.1;
    pen.fill();
  }
}
