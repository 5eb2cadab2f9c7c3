"""How a problem's times, distances and amounts are put before people: as cells, and as words."""

import math
import re
import time
from collections.abc import Sequence

from tourmarket.model.options import choose
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import ALWAYS

METRES = {"km": 1000.0, "miles": 1609.344}
_NO_UNIT = re.compile(r"(?i)demand|load|amount|quantity|qty|deliver[y]?|menge|bedarf|quantité|cantidad")
_DAY, _YEAR = 86_400, 366 * 86_400
_TIMESTAMPS = (1e8, 1e11)  # such clock times are taken for Unix time


class Clock(int):
    """Seconds since midnight, shown as a time of day; hours go on past 24."""

    def __str__(self) -> str:
        minutes = (self + 30) // 60
        return f"{minutes // 60:02}:{minutes % 60:02}"


def figure(value: float, decimals: int = 6) -> float:
    rounded = value if value % 1 == 0 else round(value, decimals)
    return int(rounded) if rounded % 1 == 0 else rounded


def number(value: float, decimals: int = 2) -> str:
    return f"{figure(value, decimals):,}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class Units:
    def __init__(self, problem: Problem, distances: str = "km") -> None:
        choose(distances, "units", tuple(METRES))
        self.clock = problem.clock_times
        self.geographic = problem.metric == "great-circle" and problem.coordinates is not None
        # Without distances, a profile's durations stand in for them.
        measured = all(profile.distances is not None for profile in problem.profiles.values())
        self.metres = problem.metric == "great-circle" and measured
        self.length_name = ("km" if distances == "km" else "mi") if self.metres else ""
        self._metres = METRES[distances]
        self.minutes = " (min)" if self.clock else ""  # for the heading of a column of spans
        width = problem.demands.shape[1]
        self.load_names = [*problem.load_names, *[""] * width][:width]
        if width == 1 and _NO_UNIT.fullmatch(self.load_names[0]):  # "deliver 5 Demand" says nothing
            self.load_names = [""]

    def moment_cell(self, moment: float) -> float:
        # Beyond a year, times are timestamps of an unknown zone, and stay numbers.
        return Clock(round(moment)) if self.clock and 0 <= moment < _YEAR else figure(moment, 3)

    def span_cell(self, span: float) -> float:
        return figure(span / 60, 1) if self.clock else figure(span, 3)

    def length_cell(self, distance: float) -> float:
        return figure(distance / self._metres, 2) if self.metres else figure(distance, 3)

    def moment(self, moment: float) -> str:
        if not self.clock or not 0 <= moment < _TIMESTAMPS[1]:
            return number(moment)
        if moment > _TIMESTAMPS[0]:
            return time.strftime("%m-%d %H:%M", time.gmtime(moment + 30))
        days, rest = divmod(round(moment) + 30, _DAY)
        return f"{rest // 3600}:{rest // 60 % 60:02}" + (f" +{days}d" if days else "")

    def span(self, span: float) -> str:
        if not self.clock or not math.isfinite(span):
            return number(span)
        if span < 59.5:
            return f"{span:.0f} s"
        hours, minutes = divmod(int(span + 30) // 60, 60)
        return f"{hours:,} h {minutes:02}" if hours else f"{minutes} min"

    def length(self, distance: float) -> str:
        return f"{distance / self._metres:,.1f} {self.length_name}" if self.metres else number(distance)

    def windows(self, windows: Sequence[Sequence[float]]) -> str:
        return ", ".join(
            f"from {self.moment(opens)}"
            if closes == math.inf
            else f"until {self.moment(closes)}"
            if self.clock and not opens
            else f"{self.moment(opens)}\N{EN DASH}{self.moment(closes)}"
            for opens, closes in dict.fromkeys(map(tuple, windows))
            if (opens, closes) != ALWAYS
        )

    def amounts(self, amounts: Sequence[float]) -> str:
        if not all(self.load_names):
            return " / ".join(number(amount, 3) for amount in amounts)
        named = zip(amounts, self.load_names, strict=False)
        return ", ".join(f"{number(amount, 3)} {name}" for amount, name in named if amount) or "0"
