"""What a stop list calls each vehicle and node, so that the list can be read back."""

import re
import unicodedata
from collections import Counter, defaultdict
from functools import cached_property
from typing import Any

from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle

PLANNED_FOR, OCCURRENCE = "Planned for", "Occurrence"

_UNSEEN = re.compile("[\x00-\x08\x0e-\x1f\u200b\ud800-\udfff\ufeff\ufffe\uffff]")
_NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d{1,2})?")
_NUMBERED = re.compile(r"(.*) (\d{1,10})")


def folded(cell: Any) -> str:
    """Text without what a spreadsheet may change: case, spacing, and the apostrophe before a formula."""
    text = "" if cell is None else f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _UNSEEN.sub("", text))
    return " ".join(text.strip().lstrip("'").split()).casefold()


def as_number(text: str) -> str:
    """A spreadsheet turns 007 into 7, and 1.50 into 1,5."""
    return f"{float(text.replace(',', '.')):.15g}" if _NUMBER.fullmatch(text) else text


def vehicle_label(vehicle: Vehicle, number: int) -> str:
    if vehicle.count == 1:
        return vehicle.name or f"Vehicle {number + 1 if vehicle.id is None else vehicle.id}"
    return f"{vehicle.name or 'Vehicle'} {number + 1}"


class VehicleLabels:
    """No two vehicles have the same label."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        singles = {n: vehicle_label(vehicle, n) for n, vehicle in problem._numbered() if vehicle.count == 1}
        uses = Counter(as_number(folded(label)) for label in singles.values())
        self._singles = {
            number: f"{label} (#{number + 1})"
            if uses[as_number(folded(label))] > 1 or self._names_another(folded(label))
            else label
            for number, label in singles.items()
        }
        self._numbers = {as_number(folded(label)): number for number, label in self._singles.items()}

    def __getitem__(self, number: int) -> str:
        vehicle = self._problem.vehicle(number)
        return self._singles.get(number) or f"{vehicle.name or 'Vehicle'} {number + 1}"

    def number(self, label: Any) -> int | None:
        text = folded(label)
        return self._numbers.get(as_number(text), self._among_equals(text))

    def _names_another(self, text: str) -> bool:
        number = self._among_equals(text)
        return number is not None and number < self._problem.fleet_size

    def _among_equals(self, text: str) -> int | None:
        if not (found := _NUMBERED.fullmatch(text)) or (number := int(found[2]) - 1) < 0:
            return None
        problem = self._problem
        vehicle = problem.vehicle(number)
        # A plan may have more routes than there are equal vehicles, which the evaluator then names.
        exists = vehicle.count != 1 if number < problem.fleet_size else len(problem.vehicles) == 1
        return number if exists and folded(vehicle.name or "Vehicle") == found[1] else None


class NodeLabels:
    """A node goes by its kind, id and name, and among those that share all three by its occurrence."""

    def __init__(self, problem: Problem) -> None:
        self.names = problem.names or (None,) * problem.size
        self.ids = problem.ids or ((None,) * problem.size if problem.names else range(problem.size))
        self.kinds = ["stop"] * problem.size
        for pickup, delivery, _ in problem.shipments:
            self.kinds[pickup], self.kinds[delivery] = "pickup", "delivery"
        for depot in problem.depots:
            self.kinds[depot] = "reload"

    @cached_property
    def keys(self) -> list[tuple[str, str, str]]:
        return list(zip(self.kinds, map(folded, self.ids), map(folded, self.names), strict=True))

    @cached_property
    def occurrences(self) -> dict[int, int]:
        """From 1, for the nodes that need one."""
        if isinstance(self.ids, range):
            return {}
        if len({folded(name) for name in self.names}) == len(self.names):
            return {}
        namesakes = defaultdict(list)
        for node, key in enumerate(self.keys):
            namesakes[key].append(node)
        return {node: k for nodes in namesakes.values() if len(nodes) > 1 for k, node in enumerate(nodes, 1)}
