"""Where a stop that no rule bars is kept out by other stops: those it must go with, or must not."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import islice, pairwise, permutations

import numpy as np

from tourmarket.model.drive import Drive
from tourmarket.model.evaluate import measure_legs
from tourmarket.model.excuses import full_name, load_figures, route_figures
from tourmarket.model.tables import Tables
from tourmarket.model.tolerance import TOLERANCE

Unit = tuple[int, ...]
Pairs = Sequence[tuple[int, int]]
Verdict = tuple[str, str]  # the reason, and the sentence after the stop's name

UNPROVEN = ("fleet", "no_place", "prize")
_MOST_ORDERS = 24  # tried for each set of stops and kind of vehicle
_EFFORT = 60_000  # in stops driven


def linked_sets(pairs: Pairs, stops: Iterable[int]) -> Iterator[Unit]:
    """The sets that hold these stops. Each is in an order that the pairs allow."""
    earlier, linked = defaultdict(list), defaultdict(list)
    for first, second in pairs:
        earlier[second].append(first)
        linked[first].append(second)
        linked[second].append(first)
    seen = set()
    for stop in stops:
        if stop not in linked:
            yield (stop,)
        elif stop not in seen:
            members = [stop]
            seen.add(stop)
            for member in members:
                new = set(linked[member]) - seen
                seen |= new
                members += new
            yield tuple(TopologicalSorter({member: earlier[member] for member in members}).static_order())


class Company:
    """Changes the unproven ones among `verdicts`. `kinds` has one vehicle for each set of limits."""

    def __init__(
        self, tables: Tables, routes: Mapping[int, Unit], kinds: Sequence[int], verdicts: dict[int, Verdict]
    ) -> None:
        self.tables, self.problem, self.routes, self.kinds = tables, tables.problem, routes, kinds
        self.verdicts, self.barred = verdicts, {s for s, (why, _) in verdicts.items() if why not in UNPROVEN}
        self.ordered = [*tables.pairs, *self.problem.successions]
        self.effort = _EFFORT

    def judge(self) -> None:
        pairs: Pairs = self.ordered
        if self.problem.successions:
            self._judge_sets(
                pairs, "directly_after", {stop for pair in self.problem.successions for stop in pair}
            )
        if self.problem.same_vehicle:
            labelled = [stop for stop, label in enumerate(self.problem.same_vehicle) if label]
            self._judge_sets(pairs := self._with_labels(labelled), "same_vehicle", set(labelled))
        if self.problem.goods and self.problem.incompatible:
            for members in linked_sets(pairs, self._open(self.verdicts)):
                if self.effort > 0 and (text := self._kept_apart(members)):
                    self.verdicts |= dict.fromkeys(self._open(members), ("incompatible", text))

    def _with_labels(self, labelled: list[int]) -> Pairs:
        """Links the stops of each label, in a direction that no precedence runs against."""
        order = TopologicalSorter(dict.fromkeys(labelled, ()))
        for earlier, later in self.ordered:
            order.add(later, earlier)
        labels = defaultdict(list)
        for stop in order.static_order():
            if self.problem.same_vehicle and (label := self.problem.same_vehicle[stop]):
                labels[label].append(stop)
        return [*self.ordered, *(pair for stops in labels.values() for pair in pairwise(stops))]

    def _open(self, stops: Iterable[int]) -> list[int]:
        return [stop for stop in stops if self.verdicts.get(stop, ("",))[0] in UNPROVEN]

    def _judge_sets(self, pairs: Pairs, reason: str, bound: set[int]) -> None:
        for members in linked_sets(pairs, self._open(sorted(bound))):
            if len(members) == 1 or not (fault := self._fault(members)):
                continue
            for stop in self._open(members):
                other = next(member for member in members if member != stop)
                more = f" and {len(members) - 2} more" if len(members) > 2 else ""
                link = "share a vehicle" if reason == "same_vehicle" else "be served in one run"
                text = f"it must {link} with {full_name(self.tables, other)}{more}, {fault}"
                self.verdicts[stop] = reason, f"{text}; loosening that would help"

    def _fault(self, members: Unit) -> str:
        """Empty where some vehicle could serve them all, and nothing else."""
        if barred := self.barred.intersection(members):
            return (
                f"and {self.tables.node_name(min(barred))} cannot be served ({self.verdicts[min(barred)][0]})"
            )
        if not self.verdicts.keys() >= set(members):
            return "and no room was found for it on that vehicle"
        figures = self._overload(members)
        for number in () if figures else self.kinds:
            for drive in self._drives(number, self._orders(members)):
                if drive.route().violations:
                    figures = figures or route_figures(drive)
                else:
                    return ""
        return f"and no vehicle was found that can serve them all: {figures}" if figures else ""

    def _overload(self, members: Unit) -> str:
        problem, vehicles = self.problem, [self.problem.vehicle(number) for number in self.kinds]
        if any(vehicle.reload_depots or not vehicle.capacity for vehicle in vehicles):
            return ""
        load = np.maximum(
            problem.demands[list(members)].sum(axis=0), problem.pickups[list(members)].sum(axis=0)
        )
        most = np.max([vehicle.capacity for vehicle in vehicles], axis=0)
        return load_figures(problem, load, most, "joint demand") if (load > most + TOLERANCE).any() else ""

    @cached_property
    def _following(self) -> dict[int, int]:
        return dict(self.problem.successions)

    @cached_property
    def _later(self) -> Mapping[int, list[int]]:
        later = defaultdict(list)
        for first, second in self.ordered:
            later[first].append(second)
        return later

    def _orders(self, members: Unit) -> Iterator[Unit]:
        """Some that keep the precedences, with each run of successions in one piece."""
        followers, runs = {self._following.get(stop) for stop in members}, []
        for stop in members:
            if stop not in followers:
                runs.append([stop])
                while runs[-1][-1] in self._following:
                    runs[-1].append(self._following[runs[-1][-1]])
        by_time = sorted(runs, key=lambda run: self.problem.windows[run[0], -1, 1])
        for order in (runs, *islice(permutations(by_time), _MOST_ORDERS)):
            places = {stop: at for at, stop in enumerate(stop for run in order for stop in run)}
            if all(at < places[later] for stop, at in places.items() for later in self._later[stop]):
                yield tuple(places)

    def _drives(self, number: int, routes: Iterable[Unit]) -> Iterator[Drive]:
        for stops in routes:
            if self.effort <= 0:
                return
            self.effort -= len(stops) + 10
            yield Drive(self.tables, number, stops, next(measure_legs(self.tables, number, [stops])), False)

    @cached_property
    def _carried(self) -> dict[int, frozenset[str]]:
        return {number: self._goods(stops) for number, stops in self.routes.items()}

    def _goods(self, stops: Unit) -> frozenset[str]:
        assert self.problem.goods
        return frozenset().union(*map(self.problem.goods.__getitem__, stops))

    def _kept_apart(self, members: Unit) -> str:
        """Where no vehicle that could serve them is free of such goods, or one has room but for those."""
        own, clashes = self._goods(members), {}
        foes = {b: a for pair in self.problem.incompatible for a, b in (pair, pair[::-1]) if a in own}
        self.effort -= len(self.routes) // 10
        for number, carried in self._carried.items():
            if met := carried.intersection(foes):
                clashes[number] = min(met)
        if not clashes or any(self._has_room(number, (), members) for number in self._idle):
            return ""
        blocked = next((n for n in clashes if self._has_room(n, self.routes[n], members)), None)
        if blocked is None and not any(
            self._has_room(n, (), members) for n in self.routes if n not in clashes
        ):
            blocked = next((n for n in clashes if self._has_room(n, (), members)), None)
        if blocked is None:
            return ""
        foe, vehicle = clashes[blocked], self.tables.vehicle_name(blocked)
        return (
            f"its {foes[foe]} may not go with the {foe} on {vehicle}, and no other route has a place for it; "
            "one more vehicle would help"
        )

    @cached_property
    def _idle(self) -> list[int]:
        """One of each entry that has any."""
        spans = (range(first, first + (vehicle.count or 0)) for first, vehicle in self.problem._numbered())
        return [n for span in spans for n in islice((n for n in span if n not in self.routes), 1)]

    def _has_room(self, number: int, stops: Unit, members: Unit) -> bool:
        """Goods aside."""
        order, first = next(self._orders(members), members), self.problem.vehicle(number).locked
        places = range(min(first, len(stops)), len(stops) + 1)
        for drive in self._drives(number, ((*stops[:at], *order, *stops[at:]) for at in places)):
            causes = {fault.cause for fault in drive.route().violations} - {"incompatible"}
            if not causes:
                return True
        return False
