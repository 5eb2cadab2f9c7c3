import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.support.random_problems import random_problem
from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.covering.lagrangian import Covering
from tourmarket.kernel.covering.recombination import recombine
from tourmarket.kernel.plan.appraisal import appraise, check_same_stock
from tourmarket.kernel.plan.convert import tourplan_of
from tourmarket.kernel.plan.tourplan import Tourplan, ints
from tourmarket.kernel.starts.choice import construct
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle

ROWS = 24


def random_matrix(seed):
    """Six columns that partition the rows, and 80 random ones; each belongs to one of two limits."""
    chance = np.random.default_rng(seed)
    matrix = np.zeros((ROWS + 2, 86), int)
    matrix[np.arange(ROWS), np.arange(ROWS) // 4] = 1
    for column in range(6, 86):
        matrix[chance.choice(ROWS, chance.integers(2, 9), replace=False), column] = 1
    costs = matrix.sum(axis=0) * chance.uniform(1, 1.6, 86) + 3 * (np.arange(86) < 6)
    matrix[ROWS + np.arange(86) % 2, np.arange(86)] = 1
    return matrix, costs, chance.integers(3, 6, 2)


def covering_of(matrix, costs, limits):
    starts = ints([0, *np.cumsum(matrix.sum(axis=0))])
    return Covering(costs, starts, ints(np.nonzero(matrix.T)[1]), ROWS, limits, ints(range(6)))


@pytest.mark.parametrize("seed", range(10))
def test_cover_is_as_good_as_an_exact_solvers(seed):
    matrix, costs, limits = random_matrix(seed)
    rules = LinearConstraint(matrix, [1] * ROWS + [0, 0], [np.inf] * ROWS + list(limits))
    exact = milp(costs, constraints=rules, integrality=1, bounds=Bounds(0, 1), options={"mip_rel_gap": 0})
    chosen = covering_of(matrix, costs, limits).solve(Budget(), 10**10)
    counts = matrix[:, chosen].sum(axis=1)
    assert (counts[:ROWS] >= 1).all() and (counts[ROWS:] <= limits).all()
    assert costs[chosen].sum() == pytest.approx(exact.fun)


def test_no_effort_or_time_leaves_the_first_cover():
    for budget, effort in ((Budget(), 0), (Budget(0), 10**10)):
        assert covering_of(*random_matrix(0)).solve(budget, effort) == list(range(6))


def cross(vehicles, objective="cost"):
    """Stops 1 and 2 lie east of the depot, 3 and 4 west, and 5 just north of it."""
    points = [(0, 0), (10, 0), (11, 0), (-10, 0), (-11, 0), (0, 1)]
    problem = Problem(coordinates=points, demands=[0, 1, 1, 1, 1, 1], vehicles=vehicles)
    return compile_problem(problem, objective)


def pool(*tours):
    return Tourplan.of(tours, (), ())


def stops_of(plan):
    return sorted(sorted(stops.tolist()) for _, stops in plan.tours())


def test_a_shared_stop_stays_where_it_costs_least():
    instance = cross([Vehicle(capacity=3, count=3)])
    incumbent = tourplan_of(instance, {0: [1, 3], 1: [2, 4], 2: [5]})
    plan = recombine(instance, [pool((0, [1, 5, 2]), (0, [5, 3, 4]))], incumbent, Budget())
    assert stops_of(plan) == [[1, 2], [3, 4, 5]]
    assert plan.spare.tolist() == [1]


def test_a_kind_is_not_used_more_often_than_it_exists():
    instance = cross([Vehicle(capacity=3, count=1), Vehicle(capacity=3, count=2, fixed_cost=5)])
    incumbent = tourplan_of(instance, {0: [1, 3], 1: [2, 4, 5]})
    tours = [(kind, stops) for kind in (0, 1) for stops in ([1, 2], [5, 3, 4])]
    plan = recombine(instance, [pool(*tours)], incumbent, Budget())
    assert stops_of(plan) == [[1, 2], [3, 4, 5]]
    assert sorted(plan.kinds) == [0, 1]


@pytest.mark.parametrize(("objective", "vehicles"), [("cost", 3), ("fleet", 2)])
def test_fewer_vehicles_win_only_where_they_count(objective, vehicles):
    instance = cross([Vehicle(capacity=3, count=3)], objective)
    incumbent = tourplan_of(instance, {0: [1, 2], 1: [3, 4], 2: [5]})
    plan = recombine(instance, [pool((0, [1, 3]), (0, [2, 4, 5]))], incumbent, Budget())
    assert len(plan.kinds) == vehicles


def test_overloaded_tours_and_those_from_other_regions_are_passed_over():
    instance = cross([Vehicle(capacity=3, count=3)])
    region = Tourplan.of([(0, [1, 3]), (0, [2, 4])], (), [0])
    assert (
        recombine(instance, [pool((0, [1, 2, 3, 4]), (0, [1, 2, 5]), (0, [3, 4]))], region, Budget())
        is region
    )


def test_a_pool_with_an_unknown_node_is_refused():
    instance = cross([Vehicle(capacity=3, count=3)])
    with pytest.raises(ValueError, match="no valid"):
        recombine(instance, [pool((0, [1, 99]))], tourplan_of(instance, {0: [1]}), Budget())


@pytest.mark.parametrize("seed", range(40))
def test_recombining_keeps_every_rule_and_loses_nothing(seed):
    instance = compile_problem(random_problem(seed, 14), ("cost", "fleet")[seed % 2])
    blank = tourplan_of(instance)
    plans = [construct("sweep", instance, blank, turn, Budget()) for turn in range(6)]
    plan = recombine(instance, plans[1:], plans[0], Budget())
    check_same_stock(instance, blank, plan)
    assert plan is plans[0] or appraise(instance, plan).beats(appraise(instance, plans[0]))
