"""A master and workers on separate hosts, with keys: python -m benchmarks.namespaces

The hosts are two network namespaces that the script makes, joined only to each other. It needs root,
iproute2 and nftables.
"""

import json
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import click

from tests.support.cluster import COMMAND, ROOT, Cluster, environment, until
from tourmarket.proto import keys

ADDRESSES = "10.77.0.1", "10.77.0.2"
ENDPOINT = f"tcp://{ADDRESSES[0]}:5555"
SAMPLE = ROOT / "examples" / "uniform-100.vrp"
DROP_ALL = 'table inet cut { chain c { type filter hook input priority 0; iifname "wire" drop; }; }'
Host = list[str]  # what goes before a command to run it there


def call(*command: str) -> None:
    subprocess.run(command, check=True, timeout=30)


@contextmanager
def two_hosts() -> Iterator[list[Host]]:
    names = [f"tourmarket-{os.getpid()}-{role}" for role in ("master", "workers")]
    with ExitStack() as resources:
        for name in names:
            call("ip", "netns", "add", name)
            resources.callback(call, "ip", "netns", "delete", name)
        call(
            "ip",
            "-n",
            names[0],
            "link",
            "add",
            "wire",
            "type",
            "veth",
            "peer",
            "name",
            "wire",
            "netns",
            names[1],
        )
        for name, address in zip(names, ADDRESSES, strict=True):
            call("ip", "-n", name, "address", "add", f"{address}/30", "dev", "wire")
            for link in ("lo", "wire"):
                call("ip", "-n", name, "link", "set", link, "up")
        yield [["ip", "netns", "exec", name] for name in names]


def tourmarket(host: Host, key_folder: Path, *arguments: object) -> subprocess.CompletedProcess[str]:
    command = [*host, *COMMAND, *map(str, arguments)]
    variables = environment(TOURMARKET_CONNECT=ENDPOINT, TOURMARKET_KEYS=str(key_folder))
    return subprocess.run(command, env=variables, capture_output=True, text=True, timeout=60)


def verdict(holds: object, claim: str) -> None:
    print(f"{'yes' if holds else 'NO '}  {claim}", flush=True)
    if not holds:
        raise SystemExit(1)


def partition(hosts: list[Host], folder: Path, seconds: float) -> None:
    home, ring = hosts[0], folder / "keys"

    def tasks_by_worker() -> list[int]:
        return [
            worker["tasks"]
            for worker in json.loads(tourmarket(home, ring, "jobs", "--json").stdout)["workers"]
        ]

    def both_search() -> bool:
        return sum(tasks > 1 for tasks in tasks_by_worker()) == 2

    job = tourmarket(hosts[1], ring, "submit", SAMPLE, "--time-limit", 600, "--detach").stdout.strip()
    verdict(until(both_search), "two workers on the other host search for a job sent from there")
    for host in hosts:
        call(*host, "nft", DROP_ALL)
    cut_at = time.monotonic()
    until(lambda: not tasks_by_worker())
    verdict(
        True, f"with every packet dropped, the master lets them go after {time.monotonic() - cut_at:.1f} s"
    )
    verdict(
        tourmarket(home, ring, "result", job).stdout.startswith("Route"), "the best plan so far is at hand"
    )
    time.sleep(max(0.0, cut_at + seconds - time.monotonic()))
    for host in hosts:
        call(*host, "nft", "delete table inet cut")
    healed_at = time.monotonic()
    until(both_search)
    verdict(
        True,
        f"cut off for {seconds:g} s, both search again {time.monotonic() - healed_at:.1f} s later",
    )
    tourmarket(home, ring, "cancel", job)
    tourmarket(hosts[1], ring, "result", job, "-o", folder / "plan.sol")
    verdict(tourmarket(home, ring, "check", SAMPLE, folder / "plan.sol").returncode == 0, "the plan is valid")


def refusals(host: Host, folder: Path) -> None:
    ring = folder / "keys"
    stranger = keys.add(ring, "worker", "stranger")
    keys.revoke(ring, "stranger")  # it knows the master's public key, but is not on the list
    (impostor := folder / "impostor").mkdir()
    shutil.copy(keys.key_file(ring, "client"), impostor / "worker.key")
    for key_folder, reason, claim in (
        (stranger, "does not allow this key", "an unknown key is refused"),
        (impostor, "cannot act as a worker", "a client's key cannot act as a worker"),
    ):
        refused = tourmarket(host, key_folder, "worker", "--processes", 1)
        verdict(refused.returncode == 3 and reason in refused.stderr, claim)


@click.command(help=__doc__)
@click.option(
    "--partition", "seconds", default=20.0, show_default=True, help="How long the hosts are cut apart."
)
def main(seconds: float) -> None:
    if os.geteuid() or not (shutil.which("ip") and shutil.which("nft")):
        raise click.ClickException("this needs root, ip and nft")
    with tempfile.TemporaryDirectory() as name, two_hosts() as hosts, Cluster(name, ENDPOINT) as cluster:
        keys.create(cluster.folder / "keys")
        cluster.start_master("--keys", "keys/master", prefix=hosts[0])
        cluster.start_worker("--keys", "keys/worker", processes=2, prefix=hosts[1])
        refusals(hosts[1], cluster.folder)
        partition(hosts, cluster.folder, seconds)


if __name__ == "__main__":
    main()
