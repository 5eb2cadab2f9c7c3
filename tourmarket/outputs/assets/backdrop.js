// What lies behind the routes: the streets and water that the page holds, or tiles from a server.

// By rank: the theme's colour, the width in metres, and the least and most width in pixels.
const STREET_STYLES = [["highway", 24, 2.6, 14], ["main", 16, 1.8, 12], ["street", 9, 0.7, 9], ["path", 2, 0.5, 1.5]];
const PATHS_FROM_SCALE = 0.08; // pixels per metre
const CELL_METRES = 2000;
const TILE_PIXELS = 256;
const DEEPEST_TILES = 18;
const TILES_KEPT = 400;

/** Adds a line whose points are each counted from the one before, and widens `box` to hold it. */
function trace(path, steps, box = []) {
  let [x, y] = [0, 0];
  for (let index = 0; index < steps.length; index += 2) {
    x += steps[index];
    y += steps[index + 1];
    if (index) path.lineTo(x, y);
    else path.moveTo(x, y);
    [box[0], box[1]] = [Math.min(box[0], x), Math.min(box[1], y)];
    [box[2], box[3]] = [Math.max(box[2], x), Math.max(box[3], y)];
  }
}

/** Neighbouring lines share a path, so that those out of view cost nothing. */
function bundles(lines) {
  const cells = new Map();
  for (const steps of lines) {
    const key = `${Math.floor(steps[0] / CELL_METRES)} ${Math.floor(steps[1] / CELL_METRES)}`;
    if (!cells.has(key)) cells.set(key, { path: new Path2D(), box: [Infinity, Infinity, -Infinity, -Infinity] });
    trace(cells.get(key).path, steps, cells.get(key).box);
  }
  return [...cells.values()];
}

class Streets {
  constructor({ streets, rivers, lakes }) {
    this.streets = streets.map(bundles);
    this.rivers = bundles(rivers);
    this.lakes = lakes.map((rings) => {
      const path = new Path2D();
      for (const ring of rings) trace(path, ring);
      return path;
    });
  }

  draw({ pen, theme, width, height, view: { x, y, scale } }) {
    const [reachX, reachY] = [width, height].map((pixels) => (pixels / 2 + 10) / scale);
    const seen = ({ box }) => box[0] < x + reachX && box[2] > x - reachX && box[1] < y + reachY && box[3] > y - reachY;
    const stroke = (parts, colour, pixels) => {
      Object.assign(pen, { strokeStyle: colour, lineWidth: pixels / scale });
      for (const part of parts.filter(seen)) pen.stroke(part.path);
    };
    pen.save();
    pen.fillStyle = theme.ground;
    pen.fillRect(0, 0, width, height);
    pen.transform(scale, 0, 0, -scale, width / 2 - x * scale, height / 2 + y * scale);
    Object.assign(pen, { fillStyle: theme.water, lineCap: "round" });
    for (const lake of this.lakes) pen.fill(lake, "evenodd");
    stroke(this.rivers, theme.water, Math.min(8, Math.max(1, 10 * scale)));
    const ranks = STREET_STYLES.map(([colour, metres, least, most], rank) => (
      { parts: this.streets[rank], colour, pixels: Math.min(most, Math.max(least, metres * scale)) }
    )).reverse().slice(scale < PATHS_FROM_SCALE ? 1 : 0);
    for (const { parts, pixels } of ranks) if (pixels > 1.5) stroke(parts, theme.kerb, pixels + 1.5);
    for (const { parts, colour, pixels } of ranks) stroke(parts, theme[pixels > 1.5 ? colour : "kerb"], pixels);
    pen.restore();
  }
}

class Tiles {
  constructor(address, loaded) {
    Object.assign(this, { address, loaded, images: new Map() });
  }

  image(z, x, y) {
    const address = this.address.replaceAll("{z}", z).replaceAll("{x}", x).replaceAll("{y}", y);
    if (!this.images.has(address)) {
      if (this.images.size >= TILES_KEPT) this.images.delete(this.images.keys().next().value);
      this.images.set(address, Object.assign(new Image(), { onload: this.loaded, src: address }));
    }
    const image = this.images.get(address);
    return image.complete && image.naturalWidth ? image : null;
  }

  draw({ pen, plan, width, height, view: { x, y, scale } }) {
    const [eastward, northward] = plan.metresPerDegree.map((metres) => metres * scale); // pixels per degree
    const z = Math.min(DEEPEST_TILES, Math.max(0, Math.round(Math.log2((360 * eastward) / TILE_PIXELS))));
    const count = 2 ** z;
    const longitude = plan.centre[0] + (x * scale) / eastward;
    const latitude = plan.centre[1] + (y * scale) / northward;
    const columnAt = (pixel) => Math.floor(count * (0.5 + (longitude + (pixel - width / 2) / eastward) / 360));
    const rowAt = (pixel) => {
      const angle = Math.max(-85, Math.min(85, latitude - (pixel - height / 2) / northward)) * RADIANS;
      return Math.floor(count * (0.5 - Math.asinh(Math.tan(angle)) / (2 * Math.PI)));
    };
    const left = (column) => Math.round(width / 2 + (360 * (column / count - 0.5) - longitude) * eastward);
    const top = (row) => {
      const degrees = Math.atan(Math.sinh(Math.PI * (1 - (2 * row) / count))) / RADIANS;
      return Math.round(height / 2 - (degrees - latitude) * northward);
    };
    const strips = z < 9 ? 16 : 1; // the map is not Mercator's, which shows within a large tile
    const [first, last] = [Math.max(-count, columnAt(0)), Math.min(2 * count, columnAt(width))];
    pen.globalAlpha = 0.65;
    for (let row = rowAt(0); row <= rowAt(height); row++) {
      for (let column = first; column <= last; column++) {
        const image = this.image(z, (column + count) % count, row);
        for (let strip = 0; image && strip < strips; strip++) {
          const [from, to] = [strip, strip + 1].map((edge) => top(row + edge / strips));
          const source = [0, (strip * image.naturalHeight) / strips, image.naturalWidth, image.naturalHeight / strips];
          pen.drawImage(image, ...source, left(column), from, left(column + 1) - left(column), to - from);
        }
      }
    }
    pen.globalAlpha = 1;
  }
}
