import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import tourmarket
from tests.support.cluster import alive, children_of, environment, is_whole, uniform, until
from tourmarket import InputError, InputWarning, Problem, Vehicle, solve
from tourmarket.master.scheduling import allowance
from tourmarket.worker.searches import start


def stops_of(plan):
    return [route.stops for route in plan.routes]


class EnoughError(Exception):
    pass


def test_a_plan_carries_its_history_and_statistics():
    seen = []
    plan = solve(uniform(60), time_limit=0.3, workers=1, progress=seen.append)
    values = [value for _, value, _ in plan.history]
    assert is_whole(plan) and values == sorted(values, reverse=True)
    assert values[-1] == pytest.approx(plan.cost) == seen[-1].value
    assert plan.statistics["tasks"] >= 1 and 0 < plan.statistics["busy_share"] <= 1


def test_equal_seed_and_workers_give_an_equal_plan():
    problem = uniform(300)
    first, again, other = (solve(problem, iterations=3000, workers=2, seed=seed) for seed in (1, 1, 2))
    assert stops_of(first) == stops_of(again) != stops_of(other)


def test_children_share_a_large_matrix_and_nothing_is_left(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    points = uniform(400).coordinates
    problem = uniform(400, coordinates=None, distances=np.linalg.norm(points[:, None] - points, axis=2))
    before = set(children_of(os.getpid())), len(os.listdir("/proc/self/fd"))
    assert is_whole(solve(problem, iterations=200, workers=2))
    until(lambda: not any(thread.name.startswith("tourmarket") for thread in threading.enumerate()))
    until(lambda: len(os.listdir("/proc/self/fd")) <= before[1])
    assert set(children_of(os.getpid())) <= before[0]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("points", [[(0, 0)], [(0, 0), (3, 4)], [(0, 0), (0, 0)]])
def test_no_stop_or_one_is_solved(points):
    plan = solve(Problem(coordinates=points, vehicles=Vehicle()))
    assert is_whole(plan) and plan.cost == 2 * np.hypot(*points[-1])


def test_a_limit_of_nothing_still_gives_a_plan():
    assert is_whole(solve(uniform(200), time_limit=0))


def test_threads_can_solve_side_by_side():
    with ThreadPoolExecutor(3) as pool:
        plans = pool.map(lambda seed: solve(uniform(30, seed), iterations=200, workers=1), range(3))
        assert all(map(is_whole, plans))


def test_a_starting_plan_is_kept_or_bettered():
    problem = uniform(80)
    good = solve(problem, iterations=5000, workers=1)
    assert solve(problem, iterations=1, workers=1, initial=good).cost <= good.cost + 1e-6


def test_a_starting_plan_that_breaks_a_rule_is_named_and_repaired():
    problem = uniform(40)
    with pytest.warns(InputWarning, match="starting plan breaks a rule.*load"):
        assert is_whole(solve(problem, iterations=10, workers=1, initial=[problem.stops]))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"workers": 0}, "workers"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"method": "magic"}, "method"),
        ({"parameters": {"no_such": 1}, "workers": 1}, "no_such"),
        ({"config": "absent.toml"}, "absent.toml"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        solve(uniform(5), **arguments)


def test_arguments_beat_the_configuration_file(tmp_path):
    (config := tmp_path / "c.toml").write_text(
        'version = 1\nobjective = "fleet"\niterations = 5\nworkers = 1'
    )
    assert solve(uniform(9), config=config).objective == "fleet"
    assert solve(uniform(9), config=config, objective="duration").objective == "duration"


def test_a_search_that_keeps_failing_is_an_internal_error(monkeypatch):
    monkeypatch.setattr(start, "run", lambda *_: 1 / 0)
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        solve(uniform(9), workers=1)


def test_a_plan_that_breaks_a_rule_never_leaves(monkeypatch):
    monkeypatch.setattr(allowance, "routes_of", lambda instance, plan, previous: {0: plan.nodes.tolist()})
    with pytest.raises(RuntimeError, match="breaks a rule"):
        solve(uniform(40), iterations=1, workers=1)


def test_a_killed_child_is_replaced():
    others, killed = set(children_of(os.getpid())), []

    def meddle(status):
        children = set(children_of(os.getpid())) - others
        if status.workers == 2 and not killed:
            killed.append(children.pop())
            os.kill(killed[0], signal.SIGKILL)
        elif status.workers == 2 and children - set(killed):
            raise EnoughError

    with pytest.raises(EnoughError):
        solve(uniform(100), time_limit=100, workers=2, progress=meddle)
    assert set(children_of(os.getpid())) <= others


def test_children_need_no_main_guard_and_end_with_their_parent(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "from tests.support.cluster import tourmarket, uniform\n"
        "tell = lambda status: status.workers == 2 and print('both', flush=True)\n"
        "tourmarket.solve(uniform(50), time_limit=100, workers=2, progress=tell)\n"
    )
    with subprocess.Popen([sys.executable, script], env=environment(), stdout=subprocess.PIPE) as parent:
        try:
            assert parent.stdout.readline() == b"both\n"
            (child,) = children_of(parent.pid)
        finally:
            parent.kill()
    until(lambda: not alive(child))


def test_the_public_names_load():
    assert all(getattr(tourmarket, name).__name__ == name for name in tourmarket.__all__)
