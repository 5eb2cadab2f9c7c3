// A canvas that follows its element's size, the screen's density and the colour scheme.

const THEME = [
  "card", "land", "ink", "muted", "rule", "accent", "chosen", "bad", "waiting", "rest", "window",
  "ground", "water", "kerb", "path", "street", "main", "highway",
];

class Drawing {
  constructor(canvas) {
    this.canvas = canvas;
    this.pen = canvas.getContext("2d");
    this.plan = null;
    new ResizeObserver(() => this.redraw()).observe(canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.redraw());
  }

  /** However often it is asked for, the drawing is made once a frame. */
  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (this.plan && this.canvas.clientWidth) this.paint();
    });
  }

  paint() {
    const { canvas, pen } = this;
    const style = getComputedStyle(canvas);
    this.theme = Object.fromEntries(THEME.map((name) => [name, style.getPropertyValue(`--${name}`)]));
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: `12px ${style.fontFamily}`, textBaseline: "middle", lineJoin: "round" });
    this.draw();
  }

  pointer(event) {
    const box = this.canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  box(colour, x, y, width, height, opacity = 1) {
    Object.assign(this.pen, { fillStyle: colour, globalAlpha: opacity });
    this.pen.fillRect(x, y, width, height);
    this.pen.globalAlpha = 1;
  }

  write(text, x, y, colour, align = "left", room = Infinity) {
    let shown = text.slice(0, 60);
    while (shown.length > 1 && this.pen.measureText(shown).width > room) shown = `${shown.slice(0, -2)}…`;
    Object.assign(this.pen, { fillStyle: colour, textAlign: align });
    this.pen.fillText(shown, x, y);
  }
}

/** The smallest of 1, 2, 5, 10, 20, ... times a power of ten that is at least `least`. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least * (1 - 1e-9));
}

function multiplesWithin(step, low, high) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}
