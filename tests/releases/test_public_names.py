"""What an earlier release offered still works. More may be offered, if nothing more is demanded."""

import json
import math

import tourmarket
from tests.releases import describe
from tourmarket.client.config import read_config

_POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
_SAMPLES = {"float": 1.5, "int": 2, "str": "text", "bool": True, "list": ["a=b"]}


def assert_takes(now, then, where):
    """Every call that fitted the arguments `then` fits those of `now`, with the same defaults."""
    current = {name: (kind, default) for name, kind, default in now}
    for position, (name, kind, default) in enumerate(then):
        if kind.startswith("VAR_"):
            assert kind in [entry[1] for entry in now], (where, name)
            continue
        assert name in current and default in (None, current[name][1]), (where, name)
        assert current[name][0] in (kind, "POSITIONAL_OR_KEYWORD"), (where, name)
        assert kind not in _POSITIONAL or now[position][0] == name, (where, name)
    for name in current.keys() - {entry[0] for entry in then}:
        assert current[name][1] is not None or current[name][0].startswith("VAR_"), (where, name)


def test_python_names_keep_their_arguments_and_members(release, client):
    then = release.record("python")
    now = describe.python_names(client, client.job(release.job_id("every rule")))
    for name, arguments in then["calls"].items():
        assert_takes(now["calls"][name], arguments, name)
    for name, bases in then["errors"].items():
        assert set(bases) <= set(now["errors"][name])
    for owner, members in then["members"].items():
        assert members.keys() <= now["members"][owner].keys(), owner
        for name, arguments in members.items():
            if arguments is not None:
                assert_takes(now["members"][owner][name], arguments, f"{owner}.{name}")


def test_read_takes_the_options_that_it_took(release):
    options = {"vehicles": 2, "capacity": 9, "depot": "Depot", "speed": 36, "rounding": "round"}
    spelling = {"encoding": "utf-8", "decimal": "point", "columns": ["demand=Demand"]}
    unset = dict.fromkeys(("fleet", "osrm", "sheet"))
    problem = tourmarket.read(release.folder / "orders.csv", **options, **spelling, **unset)
    assert (problem.fleet_size, problem.vehicle(0).capacity, problem.speed) == (2, (9,), 10)


def test_commands_keep_their_flags_and_variables(release):
    commands = describe.flags()
    for command, flags in release.record("flags").items():
        current = commands[command]
        assert not [name for name in current.keys() - flags.keys() if current[name]["required"]], command
        for name, then in flags.items():
            now, where = current[name], f"{command} {name}"
            assert now["form"] == then["form"] and now["required"] <= then["required"], where
            assert then["variable"] in (None, now["variable"]), where
            assert not now["choices"] or set() < set(then["choices"]) <= set(now["choices"]), where
            (least, most), (old_least, old_most) = _bounds(*now["range"]), _bounds(*then["range"])
            assert least <= old_least and most >= old_most, where


def _bounds(least, most):
    return -math.inf if least is None else least, math.inf if most is None else most


def test_a_config_takes_each_key_that_it_took(release, tmp_path):
    for key, kinds in release.record("keys").items():
        for kind in set(kinds) - {"dict"}:
            line = f"{key.replace('_', '-')} = {json.dumps(_SAMPLES[kind])}"
            (tmp_path / "one.toml").write_text(f"version = 1\n{line}\n")
            assert read_config(tmp_path / "one.toml")[key] == _SAMPLES[kind], line


def test_methods_take_each_parameter_that_they_took(release):
    problem = tourmarket.read(release.folder / "uniform.vrp")
    for method, parameters in release.record("parameters").items():
        plan = tourmarket.solve(problem, method=method, parameters=parameters, iterations=2, workers=1)
        assert plan.feasible and not plan.unassigned, method


def test_routes_answer_with_the_status_type_and_keys_that_they_had(release, upgraded):
    body = (release.folder / "request.json").read_bytes()
    for request, then in release.record("http").items():
        now = describe.answer(upgraded.url, request, release.job_id("request"), body)
        assert (now["status"], now["media"]) == (then["status"], then["media"]), request
        assert not set(then["names"]) - set(now["names"]), request
