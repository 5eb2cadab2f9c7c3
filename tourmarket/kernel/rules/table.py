"""Every rule by name, how to tell that a problem uses it, and which search takes it in which way."""

import math
from collections.abc import Callable, Collection
from enum import Enum, IntEnum
from typing import NamedTuple

from tourmarket.kernel.compile.kinds import Kind
from tourmarket.model.errors import InputError
from tourmarket.model.options import METHODS
from tourmarket.model.problem import Problem

MOST_BREAKS = 3  # that a strip keeps times for; TM_MOST_BREAKS in plan/strip.h


class Rule(Enum):
    """The values are the names in messages."""

    WINDOWS = "windows"
    SEVERAL_WINDOWS = "several windows"
    SOFT_WINDOWS = "soft windows"
    RELEASE = "release times"
    SHARED_SETUPS = "setups at shared places"
    BREAKS = "breaks"
    MANY_BREAKS = "more than three breaks"
    BREAK_LOADS = "breaks with a largest load"
    TWO_LOADS = "two load dimensions"
    MANY_LOADS = "three or more load dimensions"
    PICKUPS = "pickups"
    RELOADS = "reloads"
    SHIPMENTS = "shipments"
    PRECEDENCE = "precedence"
    BACKHAULS = "backhauls"
    GROUPS = "groups"
    PRIZES = "prizes"
    PRIORITIES = "priorities"
    OPEN_ROUTES = "open routes"
    SKILLS = "skills and allowed stops"
    LOCKED_STEPS = "locked steps"
    STOP_CAP = "a cap on stops"
    DISTANCE_CAP = "a cap on distance"
    TRAVEL_CAP = "a cap on travel time"
    DURATION_CAP = "a cap on duration"
    DURATION_PRICE = "a price on duration"
    TASK_PRICE = "a price on task time"
    COST_MATRIX = "a matrix of costs"
    OVERTIME = "overtime"
    TRAFFIC = "traffic"
    DRIVING_BREAKS = "driving breaks"
    RIDE_TIMES = "ride times"
    SAME_VEHICLE = "stops on the same vehicle"
    SUCCESSION = "stops directly after others"
    INCOMPATIBLE = "incompatible goods"
    SPLIT_ORDERS = "split orders"
    CHANGE_COST = "a change cost"
    BALANCE = "balance"
    LONGEST = "the objective longest"
    LEVELLED_TIME = "durations that are compared"


class Check(IntEnum):
    """What it takes to be sure of a place in a strip. Each includes those before it."""

    SIEVE = 0  # the vector loop's word is final
    TRIAL = 1  # it gives a bound; the stop is put into a copy of the strip
    WALK = 2  # that is a bound too; the copy is judged in double precision


class Order(IntEnum):
    """What a rule makes of the order of a tour's stops."""

    FREE = 0  # nothing, so that kicks may reorder a tour by its legs alone
    COUNTS = 1  # it may break the rule, but a reversed path stands a fair chance
    ONE_WAY = 2  # a reversed path is not worth trying


class Row(NamedTuple):
    used: Callable[[Problem, Kind], object]
    order: Order
    strips: Check = Check.SIEVE  # in method auto
    summed: bool = True  # in the other methods: summaries hold it; if not, `walk` has the last word
    refused_by: tuple[str, ...] = ()
    of_vehicle: bool = False  # it may differ between kinds; the others are tested once


def _has_windows(problem: Problem, kind: Kind) -> bool:
    """Without a deadline, opening times matter only to what duration costs."""
    deadline = math.isfinite(kind.vehicle.window[1]) or problem.windows[..., 1].min() < math.inf
    return bool(deadline or (kind.counts_duration and problem.windows[:, 0, 0].any()))


def _of_vehicle(
    used: Callable[[Kind], object], order: Order, strips: Check = Check.SIEVE, summed: bool = True
) -> Row:
    return Row(lambda _, kind: used(kind), order, strips, summed, of_vehicle=True)


def _of_stops(
    used: Callable[[Problem], object],
    order: Order,
    strips: Check = Check.SIEVE,
    summed: bool = True,
    refused_by: tuple[str, ...] = (),
) -> Row:
    return Row(lambda problem, _: used(problem), order, strips, summed, refused_by)


_FREE, _COUNTS, _ONE_WAY = Order
_TRIAL, _WALK = Check.TRIAL, Check.WALK
_PAPERS = tuple(method for method in METHODS if method != "auto")

TABLE = {
    Rule.WINDOWS: Row(_has_windows, _ONE_WAY, of_vehicle=True),
    Rule.SEVERAL_WINDOWS: _of_stops(
        lambda p: (p.windows != p.windows[:, :1])[p.stops].any(), _ONE_WAY, summed=False
    ),
    Rule.SOFT_WINDOWS: _of_stops(lambda p: p.late_costs.any(), _ONE_WAY, _TRIAL, summed=False),
    Rule.RELEASE: _of_stops(lambda p: p.release.any(), _COUNTS, _TRIAL, summed=False),
    Rule.SHARED_SETUPS: _of_vehicle(lambda k: k.setup.any(), _COUNTS, _TRIAL, summed=False),
    Rule.BREAKS: _of_vehicle(lambda k: k.vehicle.breaks, _COUNTS, summed=False),
    Rule.MANY_BREAKS: _of_vehicle(
        lambda k: len(k.vehicle.breaks) > MOST_BREAKS, _COUNTS, _WALK, summed=False
    ),
    Rule.BREAK_LOADS: _of_vehicle(
        lambda k: any(b.max_load for b in k.vehicle.breaks), _COUNTS, _WALK, summed=False
    ),
    Rule.TWO_LOADS: _of_stops(lambda p: p.demands.shape[1] == 2, _FREE),
    Rule.MANY_LOADS: _of_stops(lambda p: p.demands.shape[1] > 2, _FREE, summed=False),
    Rule.PICKUPS: _of_stops(lambda p: p.pickups.any(), _COUNTS),
    Rule.RELOADS: _of_vehicle(lambda k: k.vehicle.reload_depots, _ONE_WAY, summed=False),
    Rule.SHIPMENTS: _of_stops(lambda p: p.shipments, _ONE_WAY),
    Rule.PRECEDENCE: _of_stops(lambda p: p.precedences, _ONE_WAY),
    Rule.BACKHAULS: _of_stops(lambda p: p.backhauls, _ONE_WAY),
    Rule.GROUPS: _of_stops(lambda p: any(len(group) > 1 for group in p.groups), _FREE),
    Rule.PRIZES: _of_stops(lambda p: p.prizes.any(), _FREE, refused_by=("auction",)),
    Rule.PRIORITIES: _of_stops(lambda p: p.priorities.any(), _FREE),
    Rule.OPEN_ROUTES: _of_vehicle(lambda k: None in (k.vehicle.start, k.vehicle.end), _FREE),
    Rule.SKILLS: _of_vehicle(lambda k: k.allowed is not None, _FREE),
    Rule.LOCKED_STEPS: _of_vehicle(lambda k: k.locked, _ONE_WAY),
    Rule.STOP_CAP: _of_vehicle(lambda k: k.vehicle.max_stops is not None, _FREE),
    Rule.DISTANCE_CAP: _of_vehicle(lambda k: k.vehicle.max_distance < math.inf, _COUNTS),
    Rule.TRAVEL_CAP: _of_vehicle(lambda k: k.vehicle.max_travel_time < math.inf, _COUNTS),
    Rule.DURATION_CAP: _of_vehicle(lambda k: k.vehicle.max_duration < math.inf, _COUNTS),
    Rule.DURATION_PRICE: _of_vehicle(lambda k: k.vehicle.duration_cost + k.completion_cost, _COUNTS),
    Rule.TASK_PRICE: _of_vehicle(lambda k: k.vehicle.task_time_cost, _COUNTS),
    Rule.COST_MATRIX: _of_vehicle(lambda k: k.by_cost_matrix, _COUNTS),
    Rule.OVERTIME: _of_vehicle(lambda k: k.vehicle.overtime_cost, _COUNTS),
    Rule.TRAFFIC: _of_vehicle(lambda k: k.traffic, _COUNTS, _TRIAL, summed=False),
    Rule.DRIVING_BREAKS: _of_vehicle(lambda k: k.vehicle.driving_break, _COUNTS, _TRIAL, summed=False),
    Rule.RIDE_TIMES: _of_stops(lambda p: p.max_ride_times is not None, _COUNTS, _TRIAL, summed=False),
    Rule.SAME_VEHICLE: _of_stops(lambda p: p.same_vehicle, _FREE),
    Rule.SUCCESSION: _of_stops(lambda p: p.successions, _ONE_WAY, summed=False),
    Rule.INCOMPATIBLE: _of_stops(lambda p: p.goods and p.incompatible, _FREE, summed=False),
    Rule.SPLIT_ORDERS: Row(lambda _, k: k.splits, _COUNTS, summed=False, refused_by=_PAPERS),
    Rule.CHANGE_COST: _of_stops(lambda p: p.change_cost, _FREE),
    Rule.BALANCE: _of_stops(lambda p: p.balance, _FREE, refused_by=_PAPERS),
    Rule.LONGEST: Row(lambda _, k: k.shortest_longest, _FREE, refused_by=_PAPERS),
    Rule.LEVELLED_TIME: Row(lambda _, k: k.levelled, _FREE),
}

# Rules by what they ask of a strip.
JOURNEYS = {Rule.TRAFFIC, Rule.DRIVING_BREAKS, Rule.RIDE_TIMES}
BEYOND_WINDOWS = JOURNEYS | {
    Rule.SEVERAL_WINDOWS,
    Rule.SOFT_WINDOWS,
    Rule.BREAKS,
    Rule.RELEASE,
    Rule.SHARED_SETUPS,
}
CLOCKED = BEYOND_WINDOWS | {Rule.WINDOWS}
CAPPED = {Rule.DISTANCE_CAP, Rule.TRAVEL_CAP, Rule.DURATION_CAP}
LINKED = {Rule.SHIPMENTS, Rule.PRECEDENCE, Rule.SAME_VEHICLE, Rule.SUCCESSION, Rule.SPLIT_ORDERS}
ENTANGLED = LINKED | {Rule.RELOADS, Rule.LOCKED_STEPS}
LEVELLED = {Rule.BALANCE, Rule.LONGEST}
TOLLED = {Rule.SKILLS, Rule.GROUPS, Rule.RELOADS, Rule.CHANGE_COST, Rule.INCOMPATIBLE, Rule.BALANCE}

_TIMED = (Rule.DURATION_CAP, Rule.DURATION_PRICE, Rule.OVERTIME, Rule.LEVELLED_TIME)
#: Rules that take more together than each does alone.
_TOGETHER: dict[tuple[Rule, ...], Check] = {
    **{(rule, timed): _TRIAL for rule in (Rule.WINDOWS, Rule.BREAKS) for timed in _TIMED},
    **{(Rule.SOFT_WINDOWS, Rule.SEVERAL_WINDOWS, timed): _WALK for timed in _TIMED},
    (Rule.SOFT_WINDOWS, Rule.BREAKS): _WALK,
    (Rule.COST_MATRIX, Rule.DISTANCE_CAP): _WALK,
    (Rule.COST_MATRIX, Rule.BALANCE): _TRIAL,
}


def rules_of(problem: Problem, kinds: list[Kind]) -> list[frozenset[Rule]]:
    """The rules that hold for each kind of vehicle."""
    shared = {rule for rule, row in TABLE.items() if not row.of_vehicle and row.used(problem, kinds[0])}
    own = [(rule, row.used) for rule, row in TABLE.items() if row.of_vehicle]
    return [frozenset(shared | {rule for rule, used in own if used(problem, kind)}) for kind in kinds]


def check_for(rules: frozenset[Rule]) -> Check:
    together = [check for several, check in _TOGETHER.items() if rules.issuperset(several)]
    return max([Check.SIEVE, *together, *(TABLE[rule].strips for rule in rules)])


def are_summed(rules: Collection[Rule]) -> bool:
    return all(TABLE[rule].summed for rule in rules)


def order_under(rules: Collection[Rule]) -> Order:
    return max((TABLE[rule].order for rule in rules), default=Order.FREE)


def refuse_unsupported(method: str, rules: Collection[Rule]) -> None:
    if found := sorted(rule.value for rule in rules if method in TABLE[rule].refused_by):
        raise InputError(f"method {method} cannot handle {', '.join(found)}; method auto can")
