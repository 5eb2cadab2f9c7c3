import shutil

import pytest

from tests.support.cluster import Cluster, is_whole, run, uniform, until
from tourmarket import InputError, UnreachableError
from tourmarket.proto import keys
from tourmarket.proto.endpoints import checked_endpoint, is_local


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("locked")) as cluster:
        cluster.keys = cluster.folder / "keys"
        assert run("keys", cluster.keys).returncode == 0
        cluster.start_worker("--keys", cluster.keys / "worker")
        cluster.start_master("--keys", cluster.keys)
        yield cluster


def test_holders_of_keys_get_their_work_done(locked):
    assert is_whole(locked.client(keys=locked.keys).submit(uniform(30), iterations=10).result())
    assert all(path.stat().st_mode & 0o077 == 0 for path in locked.keys.rglob("*.key"))


def test_making_keys_again_changes_none(locked):
    before = keys.load_key(locked.keys, "master")
    assert not keys.create(locked.keys) and keys.load_key(locked.keys, "master") == before


def test_no_key_is_refused(locked):
    with pytest.raises(UnreachableError, match="key"):
        locked.client(timeout=2).jobs()


def test_a_revoked_key_is_refused_on_open_and_on_new_connections(locked):
    folder = keys.add(locked.keys, "client", "laptop")

    def refused(client):
        try:
            client.jobs()
        except UnreachableError as error:
            return str(error)

    client = locked.client(keys=folder)
    until(lambda: not refused(client))
    assert run("keys", locked.keys, "--revoke", "laptop").returncode == 0
    assert "not allowed any more" in until(lambda: refused(client))
    assert "does not allow this key" in refused(client)


def test_a_key_serves_one_role(locked, tmp_path):
    shutil.copy(keys.key_file(locked.keys, "client"), tmp_path / "worker.key")
    shutil.copy(keys.key_file(locked.keys, "worker"), tmp_path / "client.key")
    refused = run("worker", "--connect", locked.endpoint, "--keys", tmp_path, "--processes", 1)
    assert refused.returncode == 3 and "cannot act as a worker" in refused.stderr
    with pytest.raises(UnreachableError, match="cannot act as a client"):
        locked.client(keys=tmp_path).jobs()


def test_a_master_beyond_loopback_needs_keys(tmp_path):
    refused = run("master", "--bind", "tcp://0.0.0.0:0", "--state", tmp_path / "state")
    assert refused.returncode == 2 and "--keys" in refused.stderr and "--insecure" in refused.stderr


def test_only_loopback_counts_as_local():
    assert all(
        is_local(checked_endpoint(e)) for e in ("localhost:1", "tcp://127.0.0.9:1", "[::1]:1", "ipc://a")
    )
    assert not any(
        is_local(checked_endpoint(e)) for e in ("*:1", "0.0.0.0:1", "127.0.0.1.example:1", "[::]:1")
    )


def test_a_damaged_key_is_named(tmp_path):
    (tmp_path / "client.key").write_text('version = 1\npublic = "short"')
    with pytest.raises(InputError, match=r"client\.key: public"):
        keys.load_key(tmp_path, "client")
