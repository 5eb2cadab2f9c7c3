import json
import os
import pty
import signal
import subprocess
import sys

import click
import pytest

from tests.support.cluster import COMMAND, ROOT, alive, children_of, environment, free_port, run, until
from tourmarket import InputError
from tourmarket.cli.group import commands
from tourmarket.client.config import KEYS, read_config

SAMPLE = ROOT / "examples" / "uniform-100.vrp"
QUICK = "--iterations", 50, "--workers", 1
REQUEST = {
    "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "capacity": [3]}],
    "jobs": [
        {"id": 7, "location_index": 1, "delivery": [2]},
        {"id": 8, "location_index": 1, "delivery": [9]},
    ],
    "matrices": {"car": {"durations": [[0, 10], [20, 0]]}},
}


def test_a_plan_goes_to_standard_output_and_passes_check(tmp_path):
    solved = run("solve", SAMPLE, *QUICK)
    assert solved.returncode == 0 and "rounding round" in solved.stderr
    (plan := tmp_path / "plan.sol").write_text(solved.stdout)
    checked = run("check", SAMPLE, plan)
    assert checked.returncode == 0 and f"cost {solved.stdout.split()[-1]}," in checked.stdout


def test_check_names_broken_rules_and_left_out_stops(tmp_path):
    (plan := tmp_path / "plan.sol").write_text(f"Route #1: {' '.join(map(str, range(1, 100)))}\n")
    checked = run("check", SAMPLE, plan)
    assert checked.returncode == 1
    assert {"load", "unassigned"} <= {line.partition(":")[0] for line in checked.stdout.splitlines()}


def test_a_request_on_standard_input_is_answered_in_json_with_a_warning():
    solved = run("solve", "-", *QUICK, stdin=json.dumps(REQUEST))
    answer = json.loads(solved.stdout)
    assert (solved.returncode, answer["summary"]["cost"], answer["unassigned"][0]["id"]) == (0, 30, 8)
    assert "warning: 1 of 2 stops are not served" in solved.stderr


@pytest.mark.parametrize("request_text", ['{"vehicles": [', json.dumps(REQUEST | {"vehicles": []})])
def test_a_bad_request_is_answered_with_an_error_object(request_text):
    refused = run("solve", "-", *QUICK, stdin=request_text)
    assert refused.returncode == json.loads(refused.stdout)["code"] == 2
    assert "Traceback" not in refused.stderr


@pytest.mark.parametrize("output", ["plan.pdf", "absent/plan.sol"])
def test_an_output_is_checked_before_the_search(tmp_path, output):
    refused = run("solve", SAMPLE, "--time-limit", 1000, "-o", output, cwd=tmp_path)
    assert refused.returncode == 2 and output in refused.stderr


def test_a_failed_write_loses_no_plan(tmp_path):
    (folder := tmp_path / "vanishing").mkdir()
    command = [*COMMAND, "solve", SAMPLE, "--time-limit", "1000", "--workers", "1", "-o", folder / "a.sol"]
    command += ["-o", tmp_path / "b.json"]
    with subprocess.Popen(
        command, env=environment(), stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as solver:
        assert b"best" in solver.stderr.readline()
        folder.rmdir()
        solver.terminate()
        output, _ = solver.communicate()
    assert solver.returncode == 2 and output.startswith(b"Route #1")
    assert json.loads((tmp_path / "b.json").read_text())["code"] == 0


def test_ctrl_c_on_a_terminal_writes_the_best_plan_and_leaves_no_process(tmp_path):
    screen, terminal = pty.openpty()
    command = [
        *COMMAND,
        "solve",
        SAMPLE,
        "--time-limit",
        "1000",
        "--workers",
        "2",
        "-o",
        tmp_path / "plan.sol",
    ]
    with subprocess.Popen(command, env=environment(TERM="xterm"), stderr=terminal, process_group=0) as solver:
        shown = b""
        try:
            while b"s left  2 workers" not in shown or b"best" not in shown:
                shown += os.read(screen, 4096)
            (child,) = children_of(solver.pid)
        finally:
            os.killpg(solver.pid, signal.SIGINT)
    os.close(screen)
    os.close(terminal)
    assert b"\r" in shown and b"\n" not in shown
    assert solver.returncode == 0 and not alive(child)
    assert run("check", SAMPLE, tmp_path / "plan.sol").returncode == 0


def test_flags_beat_variables_which_beat_the_file(tmp_path):
    (config := tmp_path / "c.toml").write_text('rounding = "none"\niterations = 1\nworkers = 1\nbind = "x"')
    arguments = "solve", SAMPLE, "--config", config
    assert "rounding none" in run(*arguments).stderr
    assert "rounding dimacs" in run(*arguments, TOURMARKET_ROUNDING="dimacs").stderr
    assert "rounding round" in run(*arguments, "--rounding", "round", TOURMARKET_ROUNDING="dimacs").stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time-limt = 3", "did you mean 'time-limit'"),
        ("seed = 1.5", "seed must be a whole number"),
        ("version = 2", "version"),
        ("seed = ", "not TOML"),
    ],
)
def test_a_bad_configuration_is_refused(tmp_path, text, cause):
    (config := tmp_path / "c.toml").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_config(config)


def test_the_configuration_keys_are_the_flags_and_the_shipped_files_are_valid():
    context = click.Context(commands)
    flags = {
        p.name for name in commands.list_commands(context) for p in commands.get_command(context, name).params
    }
    assert set(KEYS) - flags == {"parameters"}
    assert all(map(read_config, (ROOT / "configs").glob("*.toml")))


def test_solve_can_start_its_workers_before_anything_heavy_loads():
    script = (
        "import sys, tourmarket.cli.group, tourmarket.cli.solve; print({'numpy', 'zmq'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], env=environment()) == b"set()\n"


def test_submit_without_a_master_ends_with_code_3_and_a_hint():
    refused = run("submit", SAMPLE, "--connect", f"127.0.0.1:{free_port()}")
    assert refused.returncode == 3 and "tourmarket master --bind" in refused.stderr


def test_a_job_from_submission_to_removal(running, tmp_path):
    def command(*arguments):
        return run(*arguments, TOURMARKET_CONNECT=running.endpoint)

    job = command("submit", SAMPLE, "--time-limit", 1000, "--detach").stdout.strip()
    until(lambda: running.client().job(job).status().value)
    assert all(word in command("jobs").stdout for word in (job, "running", "busy", "%"))
    assert "cancelled" in command("cancel", job).stdout
    assert "cancelled" in command("watch", job).stdout
    assert command("result", job, "--wait", "-o", tmp_path / "plan.sol").returncode == 0
    assert (tmp_path / "plan.sol").read_text().startswith("Route #1")
    assert command("remove", job).returncode == 0
    gone = command("result", job)
    assert gone.returncode == 2 and job in gone.stderr
    assert (
        json.loads(command("submit", ROOT / "examples" / "request.json", "--iterations", 9).stdout)["code"]
        == 0
    )


@pytest.mark.parametrize(
    ("number", "state", "code"), [(signal.SIGINT, "cancelled", 0), (signal.SIGTERM, "running", 130)]
)
def test_only_ctrl_c_makes_submit_cancel_its_job(running, number, state, code):
    command = [*COMMAND, "submit", SAMPLE, "--time-limit", "1000", "--connect", running.endpoint]
    with subprocess.Popen(
        command, env=environment(), stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as client:
        job = running.client().job(client.stderr.readline().split()[1].decode())
        while b"best" not in (line := client.stderr.readline()):
            assert line
        client.send_signal(number)
        output, _ = client.communicate()
    assert (job.status().state, client.returncode, output.startswith(b"Route")) == (state, code, not code)
    job.cancel()
