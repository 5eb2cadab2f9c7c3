"""Writes the files that later releases must open, and the names that they must keep.

Run it once for each release, with the Python of a build of that release, and never edit what it wrote:

    cd tests && RELEASE/.venv/bin/python -B -m releases.record RELEASE

The folder is named after the version. 0.1.0 is commit e468352. The keys in it guard nothing.
"""

import dataclasses
import json
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

import numpy as np

import tourmarket
from tourmarket import Break, Problem, Profile, Vehicle
from tourmarket.client.config import KEYS
from tourmarket.model.options import METHODS

from . import describe

COMMAND = [sys.executable, "-B", "-m", "tourmarket"]
ORDERS = """Name,Latitude,Longitude,Demand,Earliest,Latest
Depot,52.25,10.5,,7:00,18:00
Mühle,52.26,10.52,3,8:30,12:00
Kiosk,52.24,10.48,4,13:00,16:15
School,52.27,10.49,2,9:00,11:00
"""
REQUEST = {
    "vehicles": [
        {
            "id": 7,
            "start": [10.5, 52.25],
            "end": [10.5, 52.25],
            "capacity": [5],
            "time_window": [0, 9000],
            "breaks": [{"id": 1, "service": 300, "time_windows": [[200, 2000]]}],
        }
    ],
    "jobs": [
        {"id": 1, "location": [10.52, 52.26], "delivery": [2], "service": 60, "description": "Mühle"},
        {"id": 2, "location": [10.48, 52.24], "pickup": [1], "time_windows": [[0, 4000]]},
    ],
    "shipments": [
        {
            "amount": [2],
            "pickup": {"id": 3, "location": [10.49, 52.27]},
            "delivery": {"id": 4, "location": [10.51, 52.23]},
        }
    ],
}


def with_every_rule():
    """Stop 11 needs a skill that no vehicle has."""
    points = np.random.default_rng(1).integers(0, 50, (12, 2))
    lengths = np.abs(points[:, None] - points).sum(axis=2)
    rest = Break(duration=5, windows=[(20, 200), (300, 400)], max_load=[9, 9], id=1, name="lunch")
    limits = {"max_stops": 9, "max_distance": 900, "max_travel_time": 950, "max_duration": 990}
    costs = {"fixed_cost": 9, "travel_time_cost": 0.5, "task_time_cost": 0.2, "duration_cost": 0.1}
    van = Vehicle(
        capacity=[9, 9], window=(0, 1000), breaks=[rest], skills=["cold"], type="van", id="v", name="Van",
        steps=[1], locked=1, tied=[2], reload_depots=[0], max_reloads=1, **limits, **costs,
    )  # fmt: skip
    bike = Vehicle(count=2, capacity=[4, 4], end=None, profile="bike", speed_factor=0.8, allowed=range(3, 12))
    return Problem(
        name="every rule",
        vehicles=[van, bike],
        coordinates=points,
        profiles={
            "default": Profile(distances=lengths, durations=lengths * 1.5),
            "bike": Profile(durations=lengths * 2, costs=lengths + 1 - np.eye(12)),
        },
        demands=[[0, 0], [1, 2], [2, 1], *[[0, 0]] * 2, *[[1, 0]] * 2, [0, 0], *[[1, 1]] * 4],
        pickups=[*[[0, 0]] * 7, [1, 1], *[[0, 0]] * 4],
        shipments=[(3, 4, [1, 1])],
        precedences=[(5, 6)],
        backhauls=[7],
        groups=[(8, 9)],
        windows=[[(0, 1000)], *[[(0, 300), (400, 900)]] * 11],
        late_costs=[0, 0, 2, *[0] * 9],
        service=[0, *[3] * 11],
        setup=[0, *[1] * 11],
        service_per_type={"van": [0, *[2] * 11]},
        setup_per_type={"van": [0, *[2] * 11]},
        release=[0, 0, 10, *[0] * 9],
        prizes=[*[0] * 10, 500, 0],
        priorities=[0, 5, *[0] * 10],
        skills=[[], ["cold"], *[[]] * 9, ["crane"]],
        ids=["depot", *range(101, 112)],
        names=[f"Straße {node}" for node in range(12)],
        clock_times=True,
    )


@contextmanager
def running(folder, *arguments):
    with subprocess.Popen([*COMMAND, *arguments], cwd=folder) as process:
        try:
            yield
        finally:
            process.terminate()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def write_files(folder):
    """Inputs with their plans, and keys. Returns what the plans hold."""

    def command(line):
        subprocess.run([*COMMAND, *line.split()], cwd=folder, check=True)

    (folder / "orders.csv").write_text(ORDERS)
    (folder / "request.json").write_text(json.dumps(REQUEST) + "\n")
    command("generate uniform --stops 12 -o uniform.vrp")
    for line in ("", "--add worker rack", "--add client revoked", "--revoke revoked"):
        command(f"keys keys {line}")
    plans = {}
    for source in ("uniform.vrp", "orders.csv", "request.json"):
        plan = tourmarket.solve(tourmarket.read(folder / source), iterations=50, workers=1)
        for suffix in (".sol", ".json"):
            plan.write(folder / (name := f"plan-{Path(source).stem}{suffix}"))
            routes = {route.vehicle: route.stops for route in plan.routes}
            plans[name] = {"problem": source, "routes": routes, "cost": plan.cost}
    return plans


def fill_store(folder):
    """Returns the jobs as a client saw them, the Python names, and the HTTP answers."""
    endpoint, http = f"tcp://127.0.0.1:{free_port()}", f"127.0.0.1:{free_port()}"
    master = "master", "--bind", endpoint, "--state", "state", "--keys", "keys"
    worker = "worker", "--connect", endpoint, "--keys", "keys", "--processes", "1"
    uniform, request = (tourmarket.read(folder / name) for name in ("uniform.vrp", "request.json"))

    def searching(job):
        next(status for status in job.progress(0.05) if status.value is not None)
        return job

    with tourmarket.Client(endpoint, keys=folder / "keys", timeout=60) as client:
        with running(folder, *worker), running(folder, *master, "--http", http):
            jobs = {"every rule": client.submit(with_every_rule(), iterations=50)}
            jobs["request"] = client.submit(request, iterations=50, objective="duration")
            jobs["request"].result()
            names = describe.python_names(client, jobs["every rule"])
            if tourmarket.__version__ == "0.1.0":  # its Plan.plot only passes on what it is given
                plot = import_module("tourmarket.web.plot").plot
                names["members"]["Plan"]["plot"] = describe.arguments(plot)[1:]
            time.sleep(3)  # for the HTTP process to start
            body, job_id = (folder / "request.json").read_bytes(), jobs["request"].id
            answers = {
                line: describe.answer(f"http://{http}", line, job_id, body) for line in describe.REQUESTS
            }
            for status in client.jobs():
                if status.id not in [job.id for job in jobs.values()]:
                    client.job(status.id).result()
                    client.job(status.id).remove()
            jobs["cancelled"] = searching(client.submit(uniform, time_limit=60))
            jobs["cancelled"].cancel()
            jobs["interrupted"] = searching(client.submit(uniform, time_limit=1))
        with running(folder, *master):
            jobs["cancelled without a plan"] = client.submit(uniform)
            jobs["cancelled without a plan"].cancel()
            jobs["queued"] = client.submit(uniform)
            jobs["queued with every rule"] = client.submit(with_every_rule(), iterations=20, seed=3)
            options = {"method": "tabu", "objective": "fleet", "parameters": {"start": "sweep"}}
            initial = folder / "plan-uniform.sol"
            jobs["queued with options"] = client.submit(uniform, iterations=2, initial=initial, **options)
            seen = {
                label: {
                    "status": job.status(),
                    "problem": job.problem(),
                    "plan": job.routes() and job.result(wait=False),
                }
                for label, job in jobs.items()
            }
    (folder / "state" / "lock").unlink()
    return {"jobs": seen, "python": names, "http": answers}


def settings():
    def defaults(method):
        module = import_module(f"tourmarket.master.schemes.{method.replace('-', '_')}")
        return dataclasses.asdict(module.Parameters())

    return {
        "keys": {key: [kind.__name__ for kind in kinds] for key, kinds in KEYS.items()},
        "parameters": {method: defaults(method) for method in METHODS},
    }


def main(release):
    if not Path(tourmarket.__file__).is_relative_to(release):
        sys.exit(f"this Python has its tourmarket from {tourmarket.__file__}, not from {release}")
    folder = Path(__file__).resolve().with_name(tourmarket.__version__)
    shutil.copytree(release / "configs", folder / "configs")
    records = {"plans": write_files(folder), **fill_store(folder), "flags": describe.flags(), **settings()}
    (folder / "records").mkdir()
    for name, record in records.items():
        lines = [f"{json.dumps(key)}: {json.dumps(entry)}" for key, entry in describe.plain(record).items()]
        (folder / "records" / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
