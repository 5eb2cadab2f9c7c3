"""The method exchange, and the parameter polish of the regions scheme."""

import pytest

import tourmarket
from tests.support.cases import cases
from tests.support.simulation import simulate
from tourmarket.formats.reading import parse
from tourmarket.generators.instances import generate
from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.plan.convert import tourplan_of
from tourmarket.kernel.search.exchange.exchange import descend
from tourmarket.master.schemes.exchange import Parameters
from tourmarket.model.errors import InputError
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle


@pytest.fixture(scope="module")
def problem():
    return parse(generate("uniform", 200, windows=True).encode(), "uniform.vrp")


def routes(plan):
    return {route.vehicle: route.stops for route in plan.routes}


@pytest.mark.parametrize("workers", [1, 3])
def test_it_ends_at_a_local_optimum_of_the_whole_plan(problem, workers):
    start = simulate(problem, method="exchange", iterations=0)
    plan = simulate(problem, workers, method="exchange", iterations=1000)
    assert plan.feasible and not plan.unassigned
    assert plan.cost < start.cost
    assert plan.statistics["iterations"] < 1000
    instance = compile_problem(problem)
    assert not descend(instance, tourplan_of(instance, routes(plan)), Budget()).moves


def test_a_plan_of_many_regions_ends_after_idle_rounds(problem):
    plan = simulate(problem, 2, method="exchange", iterations=1000, parameters={"region_stops": 50})
    assert plan.feasible
    assert Parameters().idle_rounds < plan.statistics["iterations"] < 1000


def test_the_order_of_answers_does_not_matter(problem):
    plans = [simulate(problem, 3, reverse, method="exchange", iterations=50) for reverse in (False, True)]
    assert routes(plans[0]) == routes(plans[1])


def test_it_keeps_every_constraint():
    for case in cases(40, 40):
        plan = simulate(case.problem, 2, method="exchange", objective=case.objective, iterations=20)
        assert plan.violations == (), case


def test_a_locked_reload_stays_though_no_stop_follows_it():
    fleet = [Vehicle(reload_depots=[0], steps=(1, 0, 2), locked=2, distance_cost=9), Vehicle()]
    problem = Problem(vehicles=fleet, coordinates=[[0, 0], [1, 0], [5, 5], [5, 6]])
    assert simulate(problem, method="exchange", iterations=9).violations == ()


def test_it_repeats_on_real_workers(problem):
    plan = tourmarket.solve(problem, method="exchange", workers=2, iterations=50)
    assert routes(plan) == routes(simulate(problem, 2, method="exchange", iterations=50))


def test_it_ends_by_itself_under_a_time_limit(problem):
    plan = tourmarket.solve(problem, method="exchange", workers=2, time_limit=3600)
    assert plan.feasible and plan.statistics["moves"] > 0


def test_polish_improves_what_a_search_reports(problem):
    rough, polished = (
        simulate(problem, method="exchange", iterations=1, parameters={"moves": [], "polish": polish})
        for polish in (False, True)
    )
    assert polished.feasible
    assert polished.cost < rough.cost


def test_an_unknown_move_is_refused(problem):
    with pytest.raises(InputError, match="'4-opt'"):
        simulate(problem, method="exchange", iterations=1, parameters={"moves": ["4-opt"]})
