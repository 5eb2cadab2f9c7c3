// A plan's routes and locks while it is edited, with every earlier state. edit.py reads `state`.
// A place is { vehicle, index, node }; among the unassigned, its vehicle is null.

class Refusal extends Error {}

const toggled = (list, item) => (list.includes(item) ? list.filter((other) => other !== item) : [...list, item]);

class Draft {
  constructor(lanes, locks) {
    const used = lanes.filter((lane) => lane.stops.length);
    const served = new Set(used.flatMap((lane) => lane.stops));
    this.fixed = new Map(lanes.map((lane) => [lane.vehicle, lane.fixed]));
    this.first = this.state = {
      routes: Object.fromEntries(used.map((lane) => [lane.vehicle, lane.stops])),
      locks: { ...locks, pinned: locks.pinned.filter((node) => served.has(node)) },
    };
    [this.past, this.future] = [[], []];
  }

  stops(vehicle) {
    return this.state.routes[vehicle] ?? [];
  }

  isClosed(vehicle) {
    return this.state.locks.closed.includes(vehicle);
  }

  /** How many of a route's first stops stay in place. */
  held(vehicle) {
    if (this.isClosed(vehicle)) return this.stops(vehicle).length;
    return Math.max(this.fixed.get(vehicle) ?? 0, this.state.locks.leading[vehicle] ?? 0);
  }

  isPinned({ vehicle, node }) {
    return this.state.locks[vehicle === null ? "out" : "pinned"].includes(node);
  }

  /** Why the stop may not go to `to`, whose index counts without the stop itself; "" if it may. */
  obstacle(from, to) {
    if (from.index < this.fixed.get(from.vehicle)) return "The job's own rules lock this stop.";
    if (from.index < this.held(from.vehicle)) return "This stop is locked. Unlock it first.";
    if (from.vehicle !== to.vehicle && this.isPinned(from)) return "This stop is pinned. Unpin it first.";
    if (this.isClosed(to.vehicle)) return "That route is locked.";
    return to.index < this.held(to.vehicle) ? "That part of the route is locked." : "";
  }

  move(from, to) {
    const obstacle = this.obstacle(from, to);
    if (obstacle) throw new Refusal(obstacle);
    this.change(({ routes }) => {
      if (from.vehicle !== null) routes[from.vehicle].splice(from.index, 1);
      if (to.vehicle !== null) (routes[to.vehicle] ??= []).splice(to.index, 0, from.node);
      if (!routes[from.vehicle]?.length) delete routes[from.vehicle];
    });
  }

  pin({ vehicle, node }) {
    const list = vehicle === null ? "out" : "pinned";
    this.change(({ locks }) => (locks[list] = toggled(locks[list], node)));
  }

  /** Locks a route up to a stop or, if that is locked, frees it and those after it. */
  lock({ vehicle, index }) {
    if (index < this.fixed.get(vehicle)) throw new Refusal("The job's own rules lock this stop.");
    const count = index < this.held(vehicle) ? index : index + 1;
    this.change(({ locks }) => {
      locks.closed = locks.closed.filter((other) => other !== vehicle);
      if (count) locks.leading[vehicle] = count;
      else delete locks.leading[vehicle];
    });
  }

  close(vehicle) {
    this.change(({ locks }) => (locks.closed = toggled(locks.closed, vehicle)));
  }

  change(alter) {
    const state = structuredClone(this.state);
    alter(state);
    this.become(state);
  }

  become(state) {
    if (JSON.stringify(state) === JSON.stringify(this.state)) return;
    this.past.push(this.state);
    [this.state, this.future] = [state, []];
  }

  undo() {
    this.shift(this.past, this.future);
  }

  redo() {
    this.shift(this.future, this.past);
  }

  shift(source, store) {
    if (!source.length) return;
    store.push(this.state);
    this.state = source.pop();
  }
}
