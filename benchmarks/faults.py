"""Runs many jobs while workers and the master are killed at random: python -m benchmarks.faults"""

import os
import random
import signal
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import click

from tests.support.cluster import Cluster, children_of, is_whole, resident_megabytes, uniform
from tourmarket.client.client import Client, UnknownJobError

CLIENTS = 8


@dataclass
class Report:
    lost: int = 0
    failed: int = 0
    invalid: int = 0
    listed: int = 0
    worker_kills: int = 0
    master_kills: int = 0
    memory: list[float] = field(default_factory=list)  # of the last master, in megabytes, over time


def _verdict(client: Client, number: int) -> str:
    problem = uniform(random.Random(number).choice([20, 100, 300]), number)
    try:
        return (
            "valid" if is_whole(client.submit(problem, time_limit=1.0, seed=number).result()) else "invalid"
        )
    except UnknownJobError:
        return "lost"
    except RuntimeError as error:
        print(error, file=sys.stderr)
        return "invalid" if "breaks a rule" in str(error) else "failed"


def fault_run(
    folder: Path, jobs: int, seed: int, seconds_between_kills: float = 1.0, master_kill_every: int = 4
) -> Report:
    """The master is spared during the second half of the jobs, so that a leak in it would show."""
    chance, report = random.Random(seed), Report()
    with ThreadPoolExecutor(CLIENTS) as pool, Cluster(folder) as cluster:
        supervisor = cluster.start_worker(processes=3)
        cluster.start_master()
        client = cluster.client(patience=60)
        client.jobs()
        verdicts = [pool.submit(_verdict, client, number) for number in range(jobs)]
        deadline = time.monotonic() + 120 + jobs
        while (finished := sum(verdict.done() for verdict in verdicts)) < jobs:
            if time.monotonic() > deadline:
                pool.shutdown(wait=False, cancel_futures=True)
                raise TimeoutError(f"only {finished} of {jobs} jobs ended:\n{cluster.log('master')[-3000:]}")
            time.sleep(chance.uniform(0.5, 1.5) * seconds_between_kills)
            report.memory.append(resident_megabytes(cluster.master.pid))
            if finished < jobs / 2 and (report.worker_kills + report.master_kills) % master_kill_every == 0:
                cluster.kill_master()
                cluster.start_master()
                report.master_kills += 1
                report.memory.clear()
            elif children := children_of(supervisor.pid):
                with suppress(ProcessLookupError):
                    os.kill(chance.choice(children), signal.SIGKILL)
                report.worker_kills += 1
        outcomes = [verdict.result() for verdict in verdicts]
        report.lost, report.failed, report.invalid = map(outcomes.count, ("lost", "failed", "invalid"))
        report.listed = sum(client.counts().values())
    return report


@click.command(help=__doc__)
@click.option("--jobs", default=200, show_default=True)
@click.option("--seed", default=1, show_default=True)
def main(jobs: int, seed: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        report = fault_run(Path(folder), jobs, seed)
    print(f"{jobs} jobs, {report.worker_kills} kills of workers, {report.master_kills} of the master")
    print(f"lost {report.lost}, failed {report.failed}, invalid {report.invalid}; listed {report.listed}")
    samples = report.memory[:: max(1, len(report.memory) // 10)] + report.memory[-1:]
    print("the last master's memory over time, MB:", " ".join(f"{sample:.1f}" for sample in samples))
    sys.exit(bool(report.lost or report.failed or report.invalid or report.listed != jobs))


if __name__ == "__main__":
    main()
