"""Compose's commands, ssh and Dask, each with the real tool on loopback."""

import getpass
import json
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import urllib.request
from contextlib import suppress

import pytest

from tests.support.cluster import ROOT, free_port, is_whole, run, uniform, until
from tourmarket import InputError
from tourmarket.client.launch import read_hosts
from tourmarket.proto import keys


def composed(folder, settings):
    """The services as Compose sees them, with `settings` in .env and no variables."""
    yaml = pytest.importorskip("yaml")
    if not shutil.which("docker-compose"):
        pytest.skip("needs docker-compose")
    shutil.copy(ROOT / "docker-compose.yml", folder)
    (folder / ".env").write_text(settings)
    command = ["docker-compose", "--profile", "client", "config"]
    variables = {key: value for key, value in os.environ.items() if not key.startswith("TOURMARKET_")}
    return yaml.safe_load(subprocess.check_output(command, cwd=folder, env=variables))["services"]


def test_compose_has_one_image_and_a_client_that_builds_and_recreates_nothing(tmp_path):
    services = composed(tmp_path, (ROOT / ".env.example").read_text())
    assert len({service["image"] for service in services.values()}) == 1
    assert [name for name, service in services.items() if "build" in service] == ["keys"]
    assert "depends_on" not in services["client"]
    assert "127.0.0.1" in str(services["master"]["ports"]) and "0.0.0.0" not in str(
        services["master"]["ports"]
    )


def test_each_setting_of_the_env_example_reaches_the_master(tmp_path):
    example = (ROOT / ".env.example").read_text().replace("TOKEN=", "TOKEN=for-this-test")
    settings = dict(re.findall(r"^#(\w+)=(.*)$", example, re.MULTILINE))
    master = composed(tmp_path, re.sub(r"(?m)^#(?=\w)", "", example))["master"]
    published = settings.pop("TOURMARKET_PUBLISH")
    assert [published in str(port) for port in master["ports"]] == [True, True]
    assert master["environment"] == settings | {"TOURMARKET_KEYS": "/keys"}


def test_the_services_own_commands_work_together(cluster):
    yaml = pytest.importorskip("yaml")
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    http = f"127.0.0.1:{free_port()}"
    places = {
        "tcp://0.0.0.0:5555": cluster.endpoint,
        "tcp://127.0.0.1:5555": cluster.endpoint,
        "tcp://master:5555": cluster.endpoint,
        "/keys": str(cluster.folder / "keys"),
        "/state": str(cluster.folder / "state"),
    }

    def here(words):
        return [places.get(word, word) for word in words]

    def variables(name):
        given = services[name].get("environment", {})
        return {key: places[value] for key, value in given.items() if value is not None}

    assert run(*here(services["keys"]["command"])).returncode == 0
    cluster.start(*here(services["master"]["command"]), **variables("master"), TOURMARKET_HTTP=http)
    cluster.start(*here(services["worker"]["command"]), **variables("worker"))
    health = here(services["master"]["healthcheck"]["test"][2:])
    until(lambda: run(*health, **variables("master")).returncode == 0)
    sample = ROOT / "examples" / "uniform-100.vrp"
    assert run("submit", sample, "--iterations", 10, **variables("client")).stdout.startswith("Route #1")
    assert "done" in run(*services["client"]["command"], **variables("client")).stdout
    body = (ROOT / "examples" / "request.json").read_bytes()
    post = urllib.request.Request(f"http://{http}/", body, {"Content-Type": "application/json"})
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(post, timeout=60) as answer:
        assert json.load(answer)["code"] == 0


def launch_and_stop(cluster, *arguments, workers):
    keys.create(cluster.folder / "keys")
    launcher = cluster.start("launch", "--connect", cluster.endpoint, "--keys", "keys", *arguments)
    cluster.start_master("--keys", "keys")
    client = cluster.client(keys=cluster.folder / "keys")
    until(lambda: len(client.workers()) == workers or launcher.poll() is not None)
    assert launcher.poll() is None, cluster.log("launch")
    assert is_whole(client.submit(uniform(30), iterations=10).result())
    launcher.terminate()
    assert launcher.wait(60) == 0, cluster.log("launch")
    until(lambda: not client.workers())


@pytest.fixture
def ssh(tmp_path):
    """The ssh command for an sshd of the test's own."""
    sshd = shutil.which("sshd", path="/usr/sbin:/usr/bin")
    if not sshd or not shutil.which("ssh"):
        pytest.skip("needs OpenSSH's client and server")
    for name in ("host", "user"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", tmp_path / name], check=True)
    with suppress(OSError):
        os.makedirs("/run/sshd", exist_ok=True)  # root's sshd needs it; its package makes it only at boot
    port = free_port()
    (config := tmp_path / "sshd_config").write_text(
        f"ListenAddress 127.0.0.1:{port}\nHostKey {tmp_path}/host\nAuthorizedKeysFile {tmp_path}/user.pub\n"
        "StrictModes no\nPidFile none\nPasswordAuthentication no\nKbdInteractiveAuthentication no\n"
    )
    (tmp_path / "known").write_text(f"[127.0.0.1]:{port} {(tmp_path / 'host.pub').read_text()}")
    if (test := subprocess.run([sshd, "-t", "-f", config], capture_output=True, text=True)).returncode:
        pytest.skip(f"sshd cannot run here: {test.stderr.strip()}")

    def listens():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen([sshd, "-D", "-e", "-f", config]) as server:
        try:
            until(listens)
            yield f"ssh -F none -p {port} -i {tmp_path}/user -o UserKnownHostsFile={tmp_path}/known"
        finally:
            server.terminate()


def test_launch_starts_and_stops_workers_through_ssh(cluster, ssh):
    (cluster.folder / "hosts").write_text(f"# the test's own sshd\n{getpass.getuser()}@127.0.0.1 2\n")
    remote = shlex.join(["env", f"PYTHONPATH={ROOT}", sys.executable, "-m", "tourmarket"])
    launch_and_stop(cluster, "--hosts", "hosts", "--ssh", ssh, "--remote-command", remote, workers=2)
    arguments = "--hosts", cluster.folder / "hosts", "--ssh", ssh, "--connect", cluster.endpoint
    lacking = run("launch", *arguments, "--remote-command", "no-such-command")
    assert lacking.returncode == 3 and "--remote-command" in lacking.stderr


@pytest.fixture
def dask(monkeypatch):
    """The scheduler's address, for a cluster of one nanny with two threads."""
    distributed = pytest.importorskip("distributed")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    settings = {
        "n_workers": 1,
        "threads_per_worker": 2,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(**settings) as running:
        yield running.scheduler_address


def test_launch_runs_workers_on_a_dask_cluster(cluster, dask):
    launch_and_stop(cluster, "--dask", dask, workers=2)


def test_a_launch_on_dask_replaces_one_that_was_killed_or_still_runs(cluster, dask):
    cluster.start_master()
    client, seen = cluster.client(), set()

    def names():
        return {worker.name for worker in client.workers()}

    def launch():
        launcher = cluster.start("launch", "--connect", cluster.endpoint, "--dask", dask, "--processes", 1)
        (new,) = until(lambda: names() - seen)
        seen.add(new)
        until(lambda: names() == {new}, seconds=20)
        return launcher, new

    launch()[0].kill()
    replaced, _ = launch()
    last, worker = launch()
    assert replaced.wait(60) == 0 and "taken over" in cluster.log("launch")
    assert is_whole(client.submit(uniform(30), iterations=10).result()) and names() == {worker}
    last.terminate()
    assert last.wait(60) == 0, cluster.log("launch")
    until(lambda: not names())


@pytest.mark.parametrize("text", ["", "-v", "host many", "host 0"])
def test_a_bad_hosts_file_is_refused(tmp_path, text):
    (tmp_path / "hosts").write_text(text)
    with pytest.raises(InputError, match="hosts"):
        read_hosts(tmp_path / "hosts")
