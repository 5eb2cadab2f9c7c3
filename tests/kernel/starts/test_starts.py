import pytest

from tests.support.random_problems import random_problem
from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.plan.appraisal import check_same_stock
from tourmarket.kernel.plan.convert import routes_of, tourplan_of
from tourmarket.kernel.starts.choice import construct
from tourmarket.kernel.starts.constructions import Criteria, i1
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle

each_start = pytest.mark.parametrize("name", ["sweep", "i1", "parallel"])


def started(name, problem, objective="cost", seconds=None):
    instance = compile_problem(problem, objective)
    blank = tourplan_of(instance)
    plan = construct(name, instance, blank, 0, Budget(seconds))
    check_same_stock(instance, blank, plan)
    return Plan(problem, routes_of(instance, plan), objective=objective)


def row(count, **more):
    points, demands = [(x, 0) for x in range(5)], [0, 1, 1, 1, 1]
    return Problem(coordinates=points, demands=demands, vehicles=[Vehicle(capacity=2, count=count)], **more)


@each_start
def test_every_constraint_is_kept(name):
    for seed in range(60):
        assert not started(name, random_problem(seed, 16), ("cost", "fleet")[seed % 2]).violations, seed


@each_start
def test_a_spent_budget_still_serves_all(name):
    assert not started(name, row(2), seconds=0).unassigned


@each_start
def test_priorities_come_first(name):
    (route,) = started(name, row(1, priorities=[0, 5, 0, 9, 0])).routes
    assert sorted(route.stops) == [1, 3]


@pytest.mark.parametrize(("lam", "partner"), [(0, 1), (2, 2)])
def test_lambda_draws_in_far_stops(lam, partner):
    # The seed is (20, 0). Stop 1 lies on its way; stop 2 is a detour of 2.9, but 18.4 from the depot.
    points, fleet = [(0, 0), (1, 0), (18, 4), (20, 0)], [Vehicle(capacity=2, count=2)]
    instance = compile_problem(Problem(coordinates=points, demands=[0, 1, 1, 1], vehicles=fleet))
    plan = i1(instance, tourplan_of(instance), Budget(), Criteria(lam=lam))
    assert sorted(plan.nodes[:2]) == [partner, 3]
