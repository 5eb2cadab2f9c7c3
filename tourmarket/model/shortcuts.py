"""The least travel between nodes. Where the triangle inequality fails, it leads by way of other stops."""

from collections.abc import Sequence

import numpy as np

from tourmarket.model import caps
from tourmarket.model.arrays import Floats
from tourmarket.model.problem import Problem
from tourmarket.model.travel import measure
from tourmarket.model.vehicle import Vehicle

_EFFORT = 1.5e8  # in matrix cells, for all searches together
_ROW_EFFORT = 2000
_MEASURING_EFFORT = 4


class Shortcuts:
    """Finds shortest paths while the effort allows, and gives the direct legs after that."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.exact = True  # no direct leg has had to stand in for a shortest path
        self._effort = _EFFORT
        self._found: dict[tuple[int, int, bool], Floats] = {}
        reloads = {depot for vehicle in problem.vehicles for depot in vehicle.reload_depots}
        self._dead_ends = list(set(problem.depots) - reloads)

    def direct(
        self, vehicle: Vehicle, node: int | None, others: list[int], back: bool
    ) -> tuple[Floats, Floats]:
        """Distance and travel time from `node` to the others, or `back` from them; None is an open end.

        Under traffic, the time is that of the fastest period.
        """
        if node is None:
            return np.zeros(len(others)), np.zeros(len(others))
        problem, ends = self.problem, (others, [node]) if back else ([node], others)
        distance, time, cost = problem._legs(vehicle, *ends)
        time = np.min([time, *problem._times_in(problem._periods(vehicle), vehicle, *ends)], axis=0)
        return np.where(cost < np.inf, distance, np.inf), np.where(cost < np.inf, time, np.inf)

    def least(
        self, vehicle: Vehicle, node: int | None, others: list[int], back: bool
    ) -> tuple[Floats, Floats]:
        """Like `direct`, but no route does better. The distance is right only where the vehicle limits it."""
        distance, times = self.least_by_period(vehicle, node, others, back)
        return distance, np.min(times, axis=0)

    def least_by_period(
        self, vehicle: Vehicle, node: int | None, others: list[int], back: bool
    ) -> tuple[Floats, Sequence[Floats]]:
        """The usual time comes first. Then comes that of each period."""
        problem, paces = self.problem, [pace for _, pace in self.problem._periods(vehicle)]
        if node is None:
            return np.zeros(len(others)), [np.zeros(len(others))] * (len(paces) + 1)
        if problem.profiles or problem.rounding not in ("none", "up"):
            if found := self._searched(vehicle, node, others, back):
                return found
            self.exact = False
        ends = (others, [node]) if back else ([node], others)
        distance, time, cost = problem._legs(vehicle, *ends)
        times = [time, *problem._times_in(problem._periods(vehicle), vehicle, *ends)]
        return np.where(cost < np.inf, distance, np.inf), [np.where(cost < np.inf, t, np.inf) for t in times]

    def _searched(
        self, vehicle: Vehicle, node: int, others: list[int], back: bool
    ) -> tuple[Floats, Sequence[Floats]] | None:
        problem = self.problem
        profile = problem.profiles.get(vehicle.profile)
        distances, durations = (profile.distances, profile.durations) if profile else (None, None)
        times = lengths = self._paths(distances if durations is None else durations, node, back)
        if distances is not None and durations is not None and caps.DISTANCE.of(vehicle) < np.inf:
            lengths = self._paths(distances, node, back)
        if times is None or lengths is None:
            return None
        usual = times[others] / (problem.speed if durations is None else 1)
        by_period = [usual]
        for _, pace in problem._periods(vehicle):
            if isinstance(pace, float):
                by_period.append(usual * pace)
            elif (own := self._paths(pace, node, back)) is None:
                return None
            else:
                # A way that changes periods could beat the best of each.
                self.exact = False
                by_period.append(own[others])
        return lengths[others], [time / vehicle.speed_factor for time in by_period]

    def _paths(self, matrix: Floats | None, node: int, back: bool) -> Floats | None:
        """Dijkstra's algorithm; without a matrix, over measured distances."""
        problem = self.problem
        key = id(matrix), node, back and matrix is not None
        if key in self._found:
            return self._found[key]
        self._effort -= (
            problem.size * (problem.size + _ROW_EFFORT) * (_MEASURING_EFFORT if matrix is None else 1)
        )
        if self._effort < 0:
            return None
        rows = problem.locations
        least, settled = np.full(problem.size, np.inf), np.zeros(problem.size)
        settled[self._dead_ends] = np.inf
        reached = 0.0
        while reached < np.inf:
            settled[node] = np.inf
            if matrix is None:
                legs = measure(problem._points[node], problem._points, problem.metric, problem.rounding)
            else:
                legs = (matrix.T if back else matrix)[rows[node]][rows]
            np.minimum(least, reached + legs, out=least)
            node = int((least + settled).argmin())
            reached = least[node] + settled[node]
        self._found[key] = least
        return least
