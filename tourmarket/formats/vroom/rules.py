"""A request's keys for the rules of fleets, as arguments of Problem and Vehicle."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from difflib import get_close_matches
from typing import Any

from tourmarket.formats.vroom.document import Entry, shown
from tourmarket.model.fleet_rules import BALANCES

Fields = dict[str, Any]
Tasks = Sequence[tuple[Entry, Entry]]  # each stop, and the job or shipment that it belongs to

_DRIVING_BREAK = frozenset({"after", "service"})
_MOST_COMPARED = 200  # words, in the search for a misspelt one


def of_request(request: Entry) -> Fields:
    fields: Fields = {"change_cost": request.number("change_cost")}
    if "balance" in request:
        fields["balance"] = request.text("balance")
        if fields["balance"] not in BALANCES:
            fault = f"must be one of {', '.join(BALANCES)}, not {shown(fields['balance'])}"
            raise request.error("balance", fault)
    if "balance_tolerance" in request:
        fields["balance_tolerance"] = request.rate("balance_tolerance")
    return fields


def of_vehicle(vehicle: Entry, costs: Entry) -> Fields:
    fields: Fields = {
        "regular_duration": vehicle.number("regular_working_time", math.inf),
        "overtime_cost": costs.number("per_overtime_hour") / 3600,
    }
    if fields["overtime_cost"] and "regular_working_time" not in vehicle:
        raise vehicle.error("regular_working_time", "is missing, and is needed with costs.per_overtime_hour")
    if "regular_working_time" in vehicle and "per_overtime_hour" not in costs:
        vehicle.notice("overtime costs nothing extra, because costs.per_overtime_hour is missing")
    if "driving_break" in vehicle:
        rule = vehicle.child("driving_break")
        rule.expect(_DRIVING_BREAK)
        for key in sorted(_DRIVING_BREAK):
            if key not in rule:
                raise rule.error(key, "is missing")
        if not rule.number("after"):
            raise rule.error("after", "must be above 0")
        fields["driving_break"] = rule.number("after"), rule.number("service")
    return fields


def of_tasks(request: Entry, tasks: Tasks, depots: int, keys: Collection[str]) -> Fields:
    """The tasks follow so many depots. `keys` are all that any task has."""
    columns: dict[str, list[Any]] = {}
    if "max_ride_time" in keys:
        columns["max_ride_times"] = [
            None if task.values is order.values.get("pickup") else order.number("max_ride_time", math.inf)
            for task, order in tasks
        ]
    if "same_vehicle" in keys:
        columns["same_vehicle"] = _labels(tasks)
    if "goods" in keys:
        columns["goods"] = [_goods(task) | _goods(order) for task, order in tasks]
    fields: Fields = {name: [None] * depots + column for name, column in columns.items()}
    if "splittable" in keys:
        fields["splittable"] = [node for node, row in enumerate(tasks, depots) if _is_splittable(*row)]
    return fields | {"incompatible": _incompatible(request, set().union(*columns.get("goods", ())))}


def _labels(tasks: Tasks) -> list[str | None]:
    labels = [order.word("same_vehicle") if "same_vehicle" in order else None for _, order in tasks]
    orders = {id(order): (order, label) for (_, order), label in zip(tasks, labels, strict=True) if label}
    uses = Counter(label for _, label in orders.values())
    for order, label in orders.values():
        if uses[label] == 1:
            hint = _likely(label, uses.keys() - {label}) if len(uses) <= _MOST_COMPARED else ""
            order.notice(f"no other task has the same_vehicle {shown(label)}{hint}")
    return labels


def _goods(entry: Entry) -> set[str]:
    return set(entry.words("goods")) if "goods" in entry else set()


def _is_splittable(task: Entry, order: Entry) -> bool:
    if task is not order or not task.flag("splittable"):
        return False
    if "group" in task:
        raise task.error("splittable", "cannot be combined with group")
    if not any(amount for key in ("delivery", "pickup", "amount") for amount in task.amounts(key)):
        task.notice("splittable has no effect without a delivery or pickup")
        return False
    return True


def _incompatible(request: Entry, carried: set[str]) -> list[tuple[str, str]]:
    pairs = []
    for pair in request.array("incompatible"):
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            fault = f'needs pairs of goods, such as [["food", "paint"]], where it has {shown(pair)}'
            raise request.error("incompatible", fault)
        first, second = (request.as_word(goods, "incompatible") for goods in pair)
        pairs.append((first, second))
    named = {goods for pair in pairs for goods in pair}
    # A standing list may well name goods that nobody has ordered today.
    for goods in sorted(named - carried)[:_MOST_COMPARED]:
        if hint := _likely(goods, carried - named):
            request.notice(f"incompatible names the goods {shown(goods)}, which no task has{hint}")
    if carried and "incompatible" not in request:
        request.notice("goods have no effect without incompatible")
    return pairs


def _likely(word: str, others: Collection[str]) -> str:
    folded = {other[:40].casefold(): other for other in sorted(others)[:_MOST_COMPARED]}
    close = get_close_matches(word[:40].casefold(), folded, 1, 0.75)
    return f"; did you mean {shown(folded[close[0]])}?" if close else ""
