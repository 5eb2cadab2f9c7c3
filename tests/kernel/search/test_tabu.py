import math
from itertools import combinations

import pytest

from benchmarks.papers.tabu import pattern_value, radial_bound
from tests.support.instances import generated, in_plane, started
from tests.support.random_problems import random_problem
from tests.support.simulation import simulate
from tourmarket.formats.reading import read
from tourmarket.kernel.budget import Budget
from tourmarket.kernel.plan.appraisal import appraise, check_same_stock, tour_costs
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.search.tabu.tabu import TabuSearch
from tourmarket.master.schemes.answers import scored
from tourmarket.master.schemes.methods import prepare
from tourmarket.master.schemes.scheme import Moment
from tourmarket.model.options import OBJECTIVES, Options

pytestmark = pytest.mark.filterwarnings("ignore::tourmarket.model.errors.InputWarning")

RULES = {
    "least_tenure": 0.4,
    "most_tenure": 0.6,
    "least_penalty": 0.1,
    "most_penalty": 0.5,
    "reoptimise_every": 200,
    "reoptimise_within": 0.001,
}


def search(instance, plan, iterations, **rules):
    return TabuSearch(instance, plan, RULES | rules, 1, Budget(iterations=iterations)).run()


def best_exchange(instance, plan):
    """The least change in cost of any (1, 1) exchange, by evaluating every outcome in full."""

    def cost(stops):
        return tour_costs(instance, Tourplan.of([(0, stops)], [], [0])).sum()

    def change(tour, out, guest):
        rest = [stop for stop in tour if stop != out]
        orders = [[*rest[:at], guest, *rest[at:]] for at in range(len(rest) + 1)] if guest else [rest]
        return min(map(cost, orders)) - cost(tour)

    return min(
        change(one, a, b) + change(other, b, a)
        for one, other in combinations([*(stops.tolist() for _, stops in plan.tours()), []], 2)
        for a in (None, *one)
        for b in (None, *other)
    )


@pytest.mark.parametrize(("windows", "objective"), [(False, "cost"), (True, "cost"), (True, "duration")])
def test_an_iteration_makes_the_best_exchange(windows, objective):
    gains = []
    for seed in range(4):
        problem = generated("uniform", 16, seed=seed, windows=windows, capacity=70)
        instance, plan = started(problem, "sweep", objective)
        after = search(instance, plan, 1, reoptimise_within=-1)
        gains.append(appraise(instance, plan).cost - appraise(instance, after).cost)
        assert gains[-1] == pytest.approx(-best_exchange(instance, plan), abs=1e-6)
    assert any(gains)


def test_the_search_keeps_every_constraint_and_never_loses():
    gains = 0
    for seed in range(150):
        instance, plan = started(random_problem(seed, 4 + seed % 15), "separate", OBJECTIVES[seed % 5])
        after = search(instance, plan, 120, reoptimise_every=25)
        check_same_stock(instance, plan, after)
        assert not appraise(instance, plan).beats(appraise(instance, after))
        gains += appraise(instance, after).beats(appraise(instance, plan))
    assert gains > 50


def test_tabus_lead_beyond_a_local_optimum():
    instance, plan = started(generated("uniform", 50, capacity=90), "separate")
    descent = search(instance, plan, 3000, least_tenure=0, most_tenure=0, least_penalty=0, most_penalty=0)
    assert appraise(instance, search(instance, plan, 3000)).beats(appraise(instance, descent))


def test_the_frequency_penalty_alone_leads_beyond_it_too():
    instance, plan = started(generated("uniform", 50, capacity=90), "separate")
    descent, penalised = (
        search(
            instance, plan, 3000, least_tenure=0, most_tenure=0, least_penalty=penalty, most_penalty=penalty
        )
        for penalty in (0, 0.5)
    )
    assert appraise(instance, penalised).beats(appraise(instance, descent))


def test_an_unserved_stop_of_higher_priority_takes_a_place():
    instance, _ = started(in_plane([(1, 0), (2, 0), (50, 0)], 2, count=1, priorities=[0, 0, 0, 1]))
    assert 3 in search(instance, Tourplan.of([(0, [1, 2])], [3], [0]), 5).nodes


def test_a_region_too_large_for_the_move_table_still_improves():
    instance, plan = started(generated("uniform", 900), "separate")
    assert len(search(instance, plan, 50).kinds) == 850


def test_a_single_tour_is_put_in_its_best_order():
    instance, _ = started(in_plane([(0, 1), (0, 2), (1, 2), (1, 1), (1, 0)], 5, count=1))
    after = search(instance, Tourplan.of([(0, [3, 1, 5, 2, 4])], [], [0]), 1)
    assert appraise(instance, after).cost == pytest.approx(6)


def test_the_iterations_grow_with_each_partition():
    instance, scheme = prepare(generated("uniform", 200), Options(method="tabu"))
    moment, counts = Moment(0.0, 100.0, 4), []
    scheme.begin_with(scored(instance, started(instance.problem, "savings")[1]), moment)
    for _ in range(3):
        tasks = [scheme.next_work(worker, moment) for worker in range(4)]
        counts.append({work.payload["iterations"] for work in tasks})
        for work in tasks:
            scheme.accept(work, {"plan": work.payload["plan"], "best": None, "iterations": 0}, moment)
    assert counts == [{100}, {200}, {300}]


@pytest.mark.parametrize("partition", ["polar", "arborescence"])
def test_a_matrix_without_coordinates_is_split_and_solved(partition):
    points = generated("clustered", 120).coordinates
    problem = in_plane(points[1:] - points[0], 10, matrix=True)
    plan = simulate(problem, 2, method="tabu", iterations=3000, parameters={"partition": partition})
    assert plan.feasible and not plan.unassigned
    assert plan.cost < 1.03 * appraise(*started(problem, "savings")).cost


def test_the_search_finds_the_pattern_of_a_small_grid():
    plan = simulate(generated("grid", k=2, q=2), method="tabu", iterations=10_000)
    assert plan.cost == pytest.approx(pattern_value(2), rel=0.002)
    assert pattern_value(1) == pytest.approx(4 * (math.sqrt(0.5) + 3 + math.sqrt(2.5)))
    assert round(100 * radial_bound(8) / pattern_value(8)) == 92


def test_the_arborescence_leads_early_on_clusters(shared):
    problem = read(shared / "data/cmt/CMT11.vrp", rounding="none")
    polar, tree = (
        sum(
            simulate(problem, method="tabu", iterations=1500, seed=seed, parameters={"partition": name}).cost
            for seed in range(6)
        )
        for name in ("polar", "arborescence")
    )
    assert tree < polar
