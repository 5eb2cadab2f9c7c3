from dataclasses import replace

import numpy as np
import pytest

from benchmarks.harness.days import RULES, day_with
from tests.support.random_problems import random_problem
from tests.support.scattered import scattered
from tourmarket import Plan, Problem, Vehicle
from tourmarket.kernel.budget import Budget, StopFlag
from tourmarket.kernel.compile.catalogue import catalogue_of
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.plan.appraisal import appraise, check_same_stock
from tourmarket.kernel.plan.convert import routes_of, tourplan_of
from tourmarket.kernel.plan.strip import vector_width
from tourmarket.kernel.search.strings.search import StringTrading
from tourmarket.kernel.starts.choice import construct
from tourmarket.master.schemes.auto import Parameters
from tourmarket.model.options import OBJECTIVES

SETTINGS = Parameters().for_kernel()
MIXED = [Vehicle(count=6, capacity=40, fixed_cost=20), Vehicle(count=6, capacity=90, distance_cost=1.5)]
CHOOSY = [
    Vehicle(count=6, capacity=60, allowed=range(1, 50)),
    Vehicle(count=6, capacity=60, allowed=range(30, 81)),
]
TWO_LOADS = [(0, 0), *np.random.default_rng(1).integers(1, 10, (80, 2))]
TAKEN = [0] * 51 + [7] * 30
STRIPS = {
    "capacity": {},
    "rounded": {"rounding": "round"},
    "matrix": {"matrix": True},
    "manhattan": {"metric": "manhattan"},
    "skills": {"vehicles": CHOOSY},
    "mixed fleet": {"vehicles": MIXED},
    "prizes": {"prizes": 9},
    "groups": {"groups": [(1, 2, 3), (4, 5)]},
    "windows": {"windows": True, "rounding": "dimacs"},
    "windows and a matrix": {"windows": True, "matrix": True},
    "two loads": {"demands": TWO_LOADS, "vehicles": Vehicle(count=None, capacity=(40, 30))},
    "backhauls": {"backhauls": range(51, 81), "demands": [0] + [5] * 50 + [0] * 30, "pickups": TAKEN},
    "route length": {"vehicles": Vehicle(count=None, capacity=99, max_duration=300)},
    "too few vehicles": {"windows": True, "vehicles": Vehicle(count=3, capacity=60)},
}


def started(problem, objective="cost"):
    instance = compile_problem(problem, objective)
    return instance, construct("savings", instance, tourplan_of(instance), 0, Budget())


def annealed(instance, plan, rounds, fine=None, **arguments):
    search = StringTrading(instance, plan, SETTINGS, 1, **arguments)
    scale = catalogue_of(instance).scale
    search.anneal(Budget(iterations=rounds), scale, scale / 20, fine)
    return search


@pytest.mark.parametrize("fine", [None, 5.0])
@pytest.mark.parametrize("case", STRIPS)
def test_strips_improve_the_plan_and_keep_true_books(case, fine):
    instance, start = started(scattered(80, **STRIPS[case]))
    search = annealed(instance, start, 4000, fine)
    search.audit()
    check_same_stock(instance, start, search.best())
    assert appraise(instance, search.best()).beats(appraise(instance, start))
    assert Plan(instance.problem, routes_of(instance, search.best())).feasible


@pytest.mark.parametrize("fine", [None, 500.0])
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_of_a_real_day_is_kept_while_the_plan_improves(rule, fine):
    instance, start = started(day_with([rule], 120, 1))
    search = annealed(instance, start, 1500, fine)
    search.audit()
    assert appraise(instance, search.best()).beats(appraise(instance, start))
    plan = Plan(instance.problem, routes_of(instance, search.best()))
    assert plan.feasible and not plan.unassigned


@pytest.mark.parametrize("lanes", [8, 16])
@pytest.mark.parametrize("case", [*RULES, "capacity", "rounded", "mixed fleet", "matrix", "manhattan"])
def test_every_vector_width_gives_the_plan_of_the_portable_loops(case, lanes):
    if vector_width(lanes) != lanes:
        pytest.skip(f"this CPU has no vectors of {lanes} floats")
    instance, start = started(day_with([case], 100, 2) if case in RULES else scattered(150, **STRIPS[case]))
    portable, wide = (
        routes_of(instance, annealed(instance, start, 1000, lanes=n).current()) for n in (4, lanes)
    )
    assert portable == wide


@pytest.mark.parametrize("seed", range(60))
def test_any_mix_of_constraints_stays_feasible(seed):
    objective = OBJECTIVES[seed % 5]
    instance, start = started(random_problem(seed, 25), objective)
    search = annealed(instance, start, 300)
    search.squeeze(Budget(iterations=300), 1.0, np.ones(instance.problem.size), 0, 1, seed % 3 > 0)
    search.audit()
    for plan in (search.current(), search.best()):
        check_same_stock(instance, start, plan)
        assert Plan(instance.problem, routes_of(instance, plan), objective=objective).violations == ()
    assert not appraise(instance, start).beats(appraise(instance, search.best()))


def test_a_swap_under_a_cap_on_stops_leaves_no_empty_trip():
    points = np.random.default_rng(0).uniform(0, 100, (25, 2))
    fleet = Vehicle(count=6, capacity=10, max_stops=4, reload_depots=[0])
    instance, start = started(Problem(coordinates=points, demands=[0, *[3, 9] * 12], vehicles=fleet))
    search, scale = StringTrading(instance, start, SETTINGS, 1), catalogue_of(instance).scale
    for _ in range(60):
        search.anneal(Budget(iterations=64), 3 * scale, 3 * scale)
        search.audit()


@pytest.mark.parametrize("rented", [False, True])
def test_squeezing_packs_demands_that_fill_the_fleet_exactly(rented):
    # Six vehicles hold 6 x (11 + 6 + 3) only with one stop of each size; equal sizes lie together.
    points = [(0, 0)] + [(50 * size, k) for size in (-1, 1, 2) for k in range(6)]
    fleet = Vehicle(count=None, capacity=20)
    problem = Problem(coordinates=points, demands=[0] + [11] * 6 + [6] * 6 + [3] * 6, vehicles=fleet)
    instance, start = started(problem, "fleet")
    search = StringTrading(instance, start, SETTINGS, 1)
    search.squeeze(Budget(iterations=50_000), 1.0, np.ones(problem.size), 0, 6, rented)
    assert len(start.sizes) > 6
    assert appraise(instance, search.best())[:2] == (0, 6)


def test_swaps_find_better_plans_in_as_many_rounds_where_tours_are_full():
    def cost(seed, swaps):
        instance, start = started(scattered(300, seed, vehicles=Vehicle(count=None, capacity=80)))
        search, scale = (
            StringTrading(instance, start, SETTINGS | {"swaps": swaps}, 1),
            catalogue_of(instance).scale,
        )
        search.anneal(Budget(iterations=20_000), scale / 2, scale / 20)
        return appraise(instance, search.best()).cost

    assert sum(cost(seed, 10) for seed in range(6)) < sum(cost(seed, 0) for seed in range(6))


@pytest.mark.parametrize(
    "changes", [{"matrix": True}, {"metric": "manhattan"}], ids=["sparse table", "no table"]
)
def test_legs_need_no_dense_table(changes):
    instance, start = started(scattered(3600, windows=True, **changes))
    search = annealed(instance, start, 3000)
    search.audit()
    assert appraise(instance, search.best()).beats(appraise(instance, start))


def test_a_raised_flag_ends_the_search():
    instance, start = started(scattered(30))
    stop = StopFlag()
    stop.set()
    search = StringTrading(instance, start, SETTINGS, 1)
    search.anneal(Budget(stop=stop), 1, 1)
    assert search.rounds == 0


def test_an_infeasible_plan_is_refused():
    instance, start = started(scattered(30))
    smaller = compile_problem(replace(instance.problem, vehicles=Vehicle(count=30, capacity=10)))
    with pytest.raises(ValueError, match="feasible"):
        StringTrading(smaller, start, SETTINGS, 1)


@pytest.mark.parametrize("seed", range(4))
def test_ejections_find_the_fleet_for_which_shipments_were_planted(seed):
    # Each of five vehicles serves six shipments on the minute, without a moment to spare.
    chance, points, windows = np.random.default_rng(seed), [(50, 50)], [(0, 2000)]
    for _ in range(5):
        way = chance.integers(0, 100, (12, 2))
        arrivals = np.cumsum(np.hypot(*np.diff(way, axis=0, prepend=[points[0]]).T))
        points += way.tolist()
        windows += [(max(0, time - 40), time + 1) for time in arrivals]
    shipments = [(stop, stop + 1, 1) for stop in range(1, 61, 2)]
    fleet = Vehicle(count=None, capacity=3)
    instance, start = started(
        Problem(coordinates=points, windows=windows, shipments=shipments, vehicles=fleet), "fleet"
    )
    search = StringTrading(instance, start, SETTINGS, 1)
    search.squeeze(Budget(iterations=20_000), catalogue_of(instance).scale, np.ones(61), 0, 5, True)
    search.audit()
    assert len(search.best().sizes) <= 5 < len(start.sizes) and not len(search.best().absent)


def test_rounds_begin_only_where_the_focus_is():
    near = scattered(40).coordinates
    problem = scattered(160, coordinates=np.vstack([near, *(near[1:] + 1000 * k for k in (1, 2, 3))]))
    instance = compile_problem(problem)
    start = tourplan_of(instance, {tour: range(1 + 5 * tour, 6 + 5 * tour) for tour in range(32)})
    search = StringTrading(instance, start, SETTINGS, 1)
    search.focus_on(np.arange(1, 41, dtype=np.int32))
    search.anneal(Budget(iterations=2000), 1.0, 0.1)
    tours = {tuple(stops) for _, stops in search.best().tours()}
    kept = [tuple(stops) in tours for _, stops in start.tours()]
    assert not any(kept[:8]) and all(kept[24:])
