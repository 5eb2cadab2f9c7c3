"""`solve` on seeded problems that mix every feature."""

import pytest

import tourmarket
from tests.model.random_problems import best_plan, goals, random_problem
from tourmarket.model.options import OBJECTIVES


def solved(seed, stops, **options):
    objective = OBJECTIVES[seed % len(OBJECTIVES)]
    return tourmarket.solve(random_problem(seed, stops), objective=objective, seed=seed, **options)


def test_tiny_problems_are_solved_as_well_as_by_brute_force():
    missed = []
    for seed in range(60):
        plan = solved(seed, 4, iterations=1000, workers=1)
        found, best = goals(plan), goals(best_plan(plan.problem, plan.objective))
        assert plan.feasible, seed
        if found != pytest.approx(best, abs=1e-4):
            # Where detours are shorter than roads, stops can be feasible only together, and the search
            # inserts them one at a time. Anywhere else it has to find the optimum.
            assert plan.problem.profiles, seed
            assert found > best, seed
            missed.append(seed)
    assert len(missed) <= 3


@pytest.mark.parametrize(("workers", "seeds"), [(1, range(40)), (2, range(40, 43))])
def test_larger_problems_get_plans_that_break_no_rule(workers, seeds):
    for seed in seeds:
        plan = solved(seed, 30, iterations=300, workers=workers)
        assert plan.violations == (), seed
        # The last figure of the search is the kernel's own.
        assert plan.history[-1][1] == pytest.approx(plan.value, abs=1e-4), seed
