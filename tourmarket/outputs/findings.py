"""How a whole plan fares under the fleet rules: a line for each rule that its problem has."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from tourmarket.formats.plan_labels import VehicleLabels
from tourmarket.model.plan import Plan
from tourmarket.outputs.handover import Handover
from tourmarket.outputs.marks import delays, rides
from tourmarket.outputs.names import node_label
from tourmarket.outputs.units import Units, counted, number

_NAMED = 5  # in one line


class Finding(NamedTuple):
    topic: str
    text: str


def findings(plan: Plan, units: Units) -> list[Finding]:
    judge = _Judge(plan, units)
    lines = {
        "Balance": judge.balance(),
        "Longest route": judge.longest(),
        "Moved": judge.moved(),
        "Ride times": judge.ride_times(),
        "Traffic": judge.traffic(),
        "Driving breaks": judge.driving_breaks(),
        "Overtime": judge.overtime(),
        "Together": judge.together(),
        "Goods": judge.goods(),
        "Split orders": judge.split_orders(),
    }
    return [Finding(topic, text) for topic, text in lines.items() if text]


def _some(texts: Sequence[str], joint: str = ", ") -> str:
    more = f" and {len(texts) - _NAMED:,} more" if len(texts) > _NAMED else ""
    return joint.join(texts[:_NAMED]) + more


class _Judge:
    def __init__(self, plan: Plan, units: Units) -> None:
        self.plan, self.problem, self.units = plan, plan.problem, units
        self.vehicles = VehicleLabels(plan.problem)

    def balance(self) -> str:
        if not (workload := self.plan.workload):
            return ""
        units = self.units
        words: dict[str, Callable[[float], str]] = {
            "stops": lambda stops: f"{number(stops)} stop{'' if stops == 1 else 's'}",
            "duration": units.span,
            "distance": units.length,
            "load": lambda load: units.amounts([load]),
        }
        say, mean = words[workload.measure], workload.mean
        return (
            f"the busiest by {workload.measure} is {self.vehicles[workload.vehicle]} with "
            f"{say(workload.busiest)}, {workload.busiest / mean - 1 if mean else 0:.1%} above the mean of "
            f"{say(mean)}; the limit is {say(workload.allowed)}"
        )

    def longest(self) -> str:
        if self.plan.objective != "longest" or not self.plan.routes:
            return ""
        route = max(self.plan.routes, key=lambda route: route.duration)
        return f"{self.vehicles[route.vehicle]} with {self.units.span(route.duration)}"

    def moved(self) -> str:
        if not (moved := self.plan.moved):
            return "no stop has left its vehicle" if self.problem.previous else ""
        texts = [
            f"{node_label(self.problem, stop)} from {self.vehicles[before]} to "
            + ("no vehicle" if after is None else self.vehicles[after])
            for stop, before, after in moved
        ]
        return f"{len(moved):,} of {counted(len(self.problem.stops), 'stop')}: {_some(texts)}"

    def ride_times(self) -> str:
        if self.problem.max_ride_times is None:
            return ""
        pickup_of = {delivery: pickup for pickup, delivery, _ in self.problem.shipments}
        found = [(ride, route) for route in self.plan.routes for ride in rides(self.plan, route, pickup_of)]
        if not found:
            return ""
        ride, route = min(found, key=lambda pair: pair[0].limit - pair[0].time)
        span, stop = self.units.span, node_label(self.problem, route.steps[ride.step].node or 0)
        return (
            f"{counted(len(found), 'ride')} with a limit; the tightest, to {stop}, "
            f"takes {span(ride.time)} of {span(ride.limit)}"
        )

    def traffic(self) -> str:
        added = [delay for route in self.plan.routes for delay in delays(self.plan, route).values()]
        if not added:
            return ""
        total = sum(added)
        return f"{'saves' if total < -1e-6 else 'adds'} {self.units.span(abs(total))} of driving in all"

    def driving_breaks(self) -> str:
        routes = [route for route in self.plan.routes if self.problem.vehicle(route.vehicle).driving_break]
        taken = Counter(
            self.vehicles[route.vehicle]
            for route in routes
            for step in route.steps
            if step.kind == "break" and step.break_index is None
        )
        if not taken:
            return "none is needed" if routes else ""
        return _some([f"{count} for {vehicle}" for vehicle, count in taken.items()])

    def overtime(self) -> str:
        routes = sorted((r for r in self.plan.routes if r.overtime > 1e-6), key=lambda route: -route.overtime)
        if not routes:
            return "none" if any(vehicle.overtime_cost for vehicle in self.problem.vehicles) else ""
        span = self.units.span
        each = _some([f"{span(route.overtime)} for {self.vehicles[route.vehicle]}" for route in routes])
        return each if len(routes) == 1 else f"{span(sum(route.overtime for route in routes))} in all: {each}"

    def together(self) -> str:
        texts = []
        if labels := self.problem.same_vehicle:
            texts.append(self._carriers(lambda stop: filter(None, [labels[stop]])))
        pairs = [[node_label(self.problem, stop) for stop in pair] for pair in self.problem.successions]
        texts.append(_some([f"{later} directly after {earlier}" for earlier, later in pairs], "; "))
        return "; ".join(filter(None, texts))

    def goods(self) -> str:
        if not (goods := self.problem.goods):
            return ""
        apart = _some([f"{first} and {second}" for first, second in self.problem.incompatible])
        texts = self._carriers(lambda stop: sorted(goods[stop])), apart and f"to be kept apart: {apart}"
        return "; ".join(filter(None, texts))

    def split_orders(self) -> str:
        if not self.problem.splittable:
            return ""
        handover = Handover(self.problem)
        shares: dict[int, list[str]] = {}
        for route in self.plan.routes:
            for at, part in sorted(route.parts.items()):
                sides = zip(part, handover.whole(route.stops[at]), strict=True)
                amounts = " and ".join(self.units.amounts(own) for own, whole in sides if any(whole)) or "0"
                shares.setdefault(route.stops[at], []).append(f"{amounts} by {self.vehicles[route.vehicle]}")
        texts = [f"{node_label(self.problem, stop)} ({_some(parts)})" for stop, parts in shares.items()]
        return _some(texts) or "none is split"

    def _carriers(self, labels_of: Callable[[int], Iterable[str]]) -> str:
        carriers: dict[str, dict[str, None]] = {}
        for route in self.plan.routes:
            for label in (label for stop in route.stops for label in labels_of(stop)):
                carriers.setdefault(label, {})[self.vehicles[route.vehicle]] = None
        return _some([f"{label} on {_some(list(on))}" for label, on in carriers.items()], "; ")
