"""What both methods promise to a user."""

import pytest

import tourmarket
from tests.support.instances import generated, in_plane
from tests.support.simulation import simulate
from tourmarket.master.schemes.methods import prepare
from tourmarket.model.options import Options

both = pytest.mark.parametrize("method", ["tabu", "auction"])


@both
def test_real_workers_repeat_the_simulated_plan(method):
    problem = generated("uniform", 110, windows=True)
    options = {"method": method, "iterations": 700, "seed": 5}
    plan = tourmarket.solve(problem, workers=2, **options)
    assert plan.feasible and not plan.unassigned
    assert plan.cost == simulate(problem, 2, reverse=True, **options).cost


@both
def test_a_timed_run_serves_everyone(method):
    plan = tourmarket.solve(generated("clustered", 150), method=method, workers=2, time_limit=0.5)
    assert plan.feasible and not plan.unassigned


@both
def test_polish_shortens_an_early_plan(method):
    plain, polished = (
        simulate(generated("uniform", 60), method=method, iterations=5, parameters={"polish": polish}).cost
        for polish in (False, True)
    )
    assert polished < plain


@both
@pytest.mark.parametrize("stops", [0, 1])
def test_the_smallest_problems(method, stops):
    assert len(simulate(generated("uniform", stops), 2, method=method, iterations=10).routes) == stops


def test_the_auctions_fallback_saves_vehicles_that_the_papers_variant_keeps():
    problems = [generated("uniform", 100, windows=True, seed=seed, capacity=1000) for seed in range(4)]
    papers, ours = (
        [
            simulate(
                problem,
                method="auction",
                objective="fleet",
                iterations=30,
                parameters={"noise": 0, "fallback": fallback},
            )
            for problem in problems
        ]
        for fallback in (False, True)
    )
    assert not any(plan.unassigned or plan.violations for plan in papers)
    assert sum(len(plan.routes) for plan in ours) < sum(len(plan.routes) for plan in papers)


@pytest.mark.parametrize(
    ("method", "name", "value"),
    [
        ("tabu", "mu", -1),
        ("tabu", "most_tenure", 0.1),
        ("tabu", "reoptimise_every", 0),
        ("auction", "reduction", "some"),
        ("auction", "settings", []),
        ("auction", "settings", [1, 1, 1, 0]),
        ("auction", "settings", [[1, 1, "a", 0]]),
    ],
)
def test_a_bad_parameter_is_named(method, name, value):
    with pytest.raises(tourmarket.InputError, match=name):
        prepare(in_plane([(1, 0)], 1), Options(method=method, parameters={name: value}))
