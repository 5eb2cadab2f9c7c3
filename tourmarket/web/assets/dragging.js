// Carries a stop with a mouse, pen or finger: from the board or the map, into a lane or behind a stop on the map.

const DRAG_THRESHOLD = 5;
const SCROLL_EDGE = 28;
const SCROLL_STEP = 9;

class Dragging {
  constructor(board, map) {
    Object.assign(this, { board, map, from: null, active: false });
    board.root.addEventListener("pointerdown", (event) => {
      // A finger scrolls the lane, unless it holds the stop's number.
      const holds = event.pointerType === "touch" ? event.target.matches(".grip") : !event.target.matches("button");
      if (holds) this.press(event, event.target.closest(".stop")?.place);
    });
    map.canvas.parentElement.addEventListener("pointerdown", (event) => {
      const place = board.editor.draft && event.target === map.canvas && this.placeOnMap(event);
      if (place && this.press(event, place)) event.stopPropagation(); // or the map would pan
    }, { capture: true });
    addEventListener("pointermove", (event) => this.from && event.isPrimary && this.follow(event));
    addEventListener("pointerup", (event) => this.from && event.isPrimary && this.drop(event));
    addEventListener("pointercancel", () => this.end());
    addEventListener("keydown", (event) => event.key === "Escape" && this.end());
  }

  press(event, place) {
    if (!place || event.button || !event.isPrimary) return false;
    Object.assign(this, { from: place, origin: event });
    return true;
  }

  follow(event) {
    this.last = event;
    const apart = Math.hypot(event.clientX - this.origin.clientX, event.clientY - this.origin.clientY);
    if (!this.active && apart > DRAG_THRESHOLD) {
      this.active = true;
      document.body.setPointerCapture(event.pointerId); // the row itself may be drawn anew meanwhile
      document.body.classList.add("dragging");
      this.board.rowOf(this.from)?.classList.add("carried");
      requestAnimationFrame(() => this.scroll());
    }
    if (this.active) this.aim();
  }

  aim() {
    const target = this.target(this.last);
    this.unmark();
    const obstacle = target && this.board.editor.draft.obstacle(this.from, target);
    if (target && !obstacle) (this.marked = target.before ?? target.list)?.classList.add("target");
    showTip(this.last, [this.board.plan.label(this.from.node), obstacle || target?.hint]);
  }

  drop(event) {
    const { from, active } = this;
    const target = active && this.target(event);
    this.end();
    if (target) this.board.move(from, { vehicle: target.vehicle, index: target.index });
    else if (!active) this.board.reveal(from);
  }

  end() {
    if (this.active) showTip(this.last, null);
    this.unmark();
    this.board.root.querySelector(".carried")?.classList.remove("carried");
    document.body.classList.remove("dragging");
    Object.assign(this, { from: null, active: false });
  }

  unmark() {
    this.marked?.classList.remove("target");
  }

  placeOnMap(event) {
    const node = this.map.nearest(this.map.pointer(event));
    return node === undefined || this.board.plan.isDepot.has(node) ? null : this.board.rowOf({ node })?.place;
  }

  /** Where the stop would land. The index counts without the stop itself. */
  target(event) {
    const under = document.elementFromPoint(event.clientX, event.clientY);
    if (under === this.map.canvas) {
      const place = this.placeOnMap(event);
      if (!place || place.vehicle === null || place.node === this.from.node) return null;
      const leavesGap = place.vehicle === this.from.vehicle && this.from.index < place.index;
      const hint = `after ${this.board.plan.label(place.node)}`;
      return { vehicle: place.vehicle, index: place.index + (leavesGap ? 0 : 1), hint };
    }
    const section = under?.closest(".lane");
    if (!section) return null;
    const [{ vehicle, label }, list] = [section.lane, section.lastChild];
    if (vehicle === null) return { vehicle, list, hint: "leave it out" };
    const isCarried = ({ place }) => vehicle === this.from.vehicle && place.index === this.from.index;
    const others = [...list.children].filter((row) => !isCarried(row));
    const before = others.find((row) => row.getBoundingClientRect().top + row.offsetHeight / 2 > event.clientY);
    const index = before ? others.indexOf(before) : others.length;
    return { vehicle, index, list, before, hint: `to ${label}, place ${index + 1}` };
  }

  /** Near an edge, the lane under the pointer and the board scroll on. */
  scroll() {
    if (!this.active) return;
    const { clientX, clientY } = this.last;
    const section = document.elementFromPoint(clientX, clientY)?.closest(".lane");
    const push = (at, low, high) => SCROLL_STEP * ((at > high - SCROLL_EDGE) - (at < low + SCROLL_EDGE));
    if (section) {
      const { root } = this.board;
      const [list, board, first] = [section.lastChild, root, root.firstChild].map((part) => part.getBoundingClientRect());
      section.lastChild.scrollTop += push(clientY, list.top - SCROLL_EDGE / 2, list.bottom);
      if (section !== root.firstChild) root.scrollLeft += push(clientX, first.right, board.right);
      this.aim();
    }
    requestAnimationFrame(() => this.scroll());
  }
}
