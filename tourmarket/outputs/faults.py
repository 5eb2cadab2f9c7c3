"""Broken rules in a planner's terms: labels for numbers, and minutes and kilometres for bare figures."""

import re
from functools import cached_property
from itertools import pairwise

from tourmarket.formats.plan_labels import VehicleLabels
from tourmarket.model.problem import Problem
from tourmarket.model.route import Violation
from tourmarket.model.tables import Tables
from tourmarket.outputs.names import node_label
from tourmarket.outputs.units import Units

_OF_TIME = ("delay", "driving_break", "max_travel_time", "max_duration", "max_ride_time")
_WORD = re.compile(r"\w+")
_FIGURE = r"(?:(?<=late by )|(?<=limit of )|(?<=, ))\d+(?:\.\d+)?(?:e[+-]\d+)?"


class Wording:
    def __init__(self, problem: Problem, units: str = "km") -> None:
        self._problem, self._units = problem, Units(problem, units)
        self._vehicles = VehicleLabels(problem)

    def of(self, fault: Violation) -> str:
        """One pass over the evaluator's message, so that nothing in a user's label is replaced in turn."""
        labels = {
            name: node_label(self._problem, node)
            for words in pairwise(_WORD.findall(fault.message))
            for name, node in self._nodes.get(words, {}).items()
        }
        if fault.node is not None:  # other stops may share its id
            labels[self._tables.node_name(fault.node)] = node_label(self._problem, fault.node)
        if fault.vehicle is not None:
            labels[self._tables.vehicle_name(fault.vehicle)] = self._vehicles[fault.vehicle]
        patterns = [rf"\b{re.escape(name)}(?!\w)" for name in sorted(labels, key=len, reverse=True)]
        if fault.cause in (*_OF_TIME, "max_distance"):
            patterns.append(_FIGURE)
        say = self._units.span if fault.cause in _OF_TIME else self._units.length
        if not patterns:
            return fault.message
        return re.sub("|".join(patterns), lambda hit: labels.get(hit[0]) or say(float(hit[0])), fault.message)

    @cached_property
    def _tables(self) -> Tables:
        return Tables(self._problem)

    @cached_property
    def _nodes(self) -> dict[tuple[str, ...], dict[str, int]]:
        """By the first two words of the evaluator's name for them, as in "stop 7"."""
        nodes: dict[tuple[str, ...], dict[str, int]] = {}
        for node in range(self._problem.size):
            name = self._tables.node_name(node)
            nodes.setdefault(tuple(_WORD.findall(name)[:2]), {})[name] = node
        return nodes
