"""How many small VROOM requests a master with two workers answers in a second, over HTTP.

    python -m benchmarks.small_requests [--jobs 10] [--callers 16] [--seconds 10]

The callers run in this process, on the same cores. No request sets a limit.
"""

import argparse
import json
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from pathlib import Path

import numpy as np

from tests.support.cluster import Cluster, free_port, until


def request(seed: int, jobs: int) -> bytes:
    chance = np.random.default_rng(seed)
    points = chance.uniform(0, 1500, (jobs + 1, 2))
    durations = np.hypot(*(axis[:, None] - axis for axis in points.T)).round().astype(int).tolist()
    fleet = [{"id": number, "start_index": 0, "end_index": 0, "capacity": [3 * jobs]} for number in range(3)]
    tasks = [
        {"id": job, "location_index": job, "service": 300, "delivery": [int(chance.integers(1, 10))]}
        for job in range(1, jobs + 1)
    ]
    return json.dumps(
        {"vehicles": fleet, "jobs": tasks, "matrices": {"car": {"durations": durations}}}
    ).encode()


def call(port: int, bodies: list[bytes], seconds: float) -> int:
    connection, end, answered = HTTPConnection("127.0.0.1", port), time.monotonic() + seconds, 0
    while time.monotonic() < end:
        connection.request("POST", "/", bodies[answered % len(bodies)], {"Content-Type": "application/json"})
        answer = json.load(connection.getresponse())
        assert answer["code"] == 0 and not answer["unassigned"], answer
        answered += 1
    return answered


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--jobs", type=int, default=10)
    parser.add_argument("--callers", type=int, default=16)
    parser.add_argument("--seconds", type=float, default=10.0)
    args = parser.parse_args()
    port, bodies = free_port(), [request(seed, args.jobs) for seed in range(50)]
    with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder)) as cluster:
        cluster.start_master("--http", f"127.0.0.1:{port}")
        cluster.start_worker(processes=2)
        until(lambda: len(cluster.client().workers()) == 2)
        with ThreadPoolExecutor(args.callers) as pool:
            for seconds in (1.0, args.seconds):  # the first second warms up
                began = time.monotonic()
                answered = sum(pool.map(call, *zip(*[(port, bodies, seconds)] * args.callers, strict=True)))
                rate = answered / (time.monotonic() - began)
    print(f"{rate:.0f} requests of {args.jobs} jobs a second, from {args.callers} callers")


if __name__ == "__main__":
    main()
