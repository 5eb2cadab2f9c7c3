"""The amounts that steps state for the parts of split orders."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from tourmarket.formats.vroom.document import Entry
from tourmarket.formats.vroom.naming import TASK_KINDS, step_kind
from tourmarket.model.arrays import Floats
from tourmarket.model.drive import Drive
from tourmarket.model.evaluate import Routes, drive_all
from tourmarket.model.route import Violation
from tourmarket.model.tables import Tables

_KEYS = ("delivery", "pickup", "amount")
_Visits = list[tuple[int, int, Entry]]  # of one stop: vehicle, visit and step


def stated_drives(
    tables: Tables, routes: Routes, stated: Mapping[int, Sequence[Entry]]
) -> tuple[list[Drive], list[Violation]]:
    """With the amounts of the steps, if they have any, and the orders that those do not add up to."""
    drives = drive_all(tables, routes, False)
    visits: dict[int, _Visits] = defaultdict(list)
    for number, stops in routes.items() if tables.splittable else ():
        steps = [step for step in stated[number] if step_kind(step) in (*TASK_KINDS, "reload")]
        for visit, (stop, step) in enumerate(zip(stops, steps, strict=True), 1):
            if stop in tables.splittable:
                visits[stop].append((number, visit, step))
    if not any(key in step for own in visits.values() for *_, step in own for key in _KEYS):
        return drives, []
    parts: dict[int, dict[int, Floats]] = defaultdict(dict)
    faults: list[Violation] = []
    for stop, own in visits.items():
        order = np.array([tables.problem.demands[stop], tables.problem.pickups[stop]])
        for number, visit, step in own:
            parts[number][visit] = _part(step, order, len(own) == 1)
        total = np.sum([parts[number][visit] for number, visit, _ in own], axis=0)
        faults += _shortfalls(tables, stop, own[-1][0], total, order)
    return [Drive(tables, d.number, d.stops, d.legs, False, parts.get(d.number)) for d in drives], faults


def _part(step: Entry, order: Floats, is_only: bool) -> Floats:
    """`amount` stands for the delivery, or for the pickup of an order that has no delivery."""
    given = {key: step.amounts(key) for key in _KEYS if key in step}
    if not given and not is_only:
        raise step.error("amount", "is missing, and is needed because other steps state theirs")
    for key, amounts in given.items():
        if len(amounts) != order.shape[1]:
            raise step.error(key, f"has a length of {len(amounts)}, but the loads have {order.shape[1]}")
    side = "delivery" if order[0].any() else "pickup"
    if "amount" in given and given.setdefault(side, given["amount"]) != given["amount"]:
        raise step.error("amount", f"differs from its {side}; change both, or remove one")
    return np.array([given.get(key, whole * is_only) for key, whole in zip(_KEYS, order, strict=False)])


def _shortfalls(tables: Tables, stop: int, number: int, total: Floats, order: Floats) -> Iterator[Violation]:
    for side, parts, whole in zip(_KEYS, total, order, strict=False):
        if not np.allclose(parts, whole, rtol=1e-9, atol=1e-6):
            given, wanted = (", ".join(f"{amount:.10g}" for amount in row) for row in (parts, whole))
            text = f"the parts of the {side} of {tables.node_name(stop)} add up to {given}, not to {wanted}"
            gap = float(np.abs(parts - whole).max())
            yield Violation("split", f"{tables.vehicle_name(number)}: {text}", number, stop, gap)
