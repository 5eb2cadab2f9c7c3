import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.cluster import environment
from tourmarket import InputError, InputWarning
from tourmarket.roads.maps.map_file import open_map
from tourmarket.roads.maps.store import UNUSED_SECONDS, built


class Copier:
    """A build that copies the map, and counts how often."""

    def __init__(self, path):
        self.path, self.builds = path, 0
        path.write_text(f"<osm>{path}</osm>")

    def entry(self, path=None, meanwhile=lambda: None):
        def build(folder, _):
            self.builds += 1
            (folder / "copy").write_bytes(self.path.read_bytes())
            meanwhile()

        return built(open_map(path or self.path), "copy", "copying", build)


@pytest.fixture
def copier(tmp_path, monkeypatch):
    monkeypatch.setenv("TOURMARKET_CACHE", str(tmp_path / "cache"))
    return Copier(tmp_path / "a.osm")


def test_the_content_decides_and_not_the_name(copier, tmp_path):
    (tmp_path / "b.osm").write_bytes(copier.path.read_bytes())
    assert copier.entry() == copier.entry(tmp_path / "b.osm") and copier.builds == 1
    copier.path.write_text("<osm>new</osm>")
    assert (copier.entry() / "copy").read_text() == "<osm>new</osm>"


def test_of_many_at_once_one_builds(copier):
    with ThreadPoolExecutor(4) as pool:
        entries = set(pool.map(lambda _: copier.entry(meanwhile=lambda: time.sleep(0.1)), range(4)))
    assert len(entries) == copier.builds == 1


def test_a_killed_build_is_neither_used_nor_kept(copier, tmp_path):
    script = """import os
from tourmarket.roads.maps import map_file, store
def build(folder, _):
    (folder / "copy").write_text("half")
    os.kill(os.getpid(), 9)
store.built(map_file.open_map("a.osm"), "copy", "", build)"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment(TOURMARKET_CACHE="cache"))
    assert len(list(tmp_path.glob("cache/*/*/copy"))) == 1
    assert (copier.entry() / "copy").read_text() == copier.path.read_text()
    assert list(tmp_path.glob("cache/*/*/copy")) == [copier.entry() / "copy"]


def test_a_map_that_changes_meanwhile_is_not_kept(copier, tmp_path):
    with pytest.raises(InputError, match="changed while"):
        copier.entry(meanwhile=lambda: copier.path.write_text("<osm>new</osm>"))
    assert not list(tmp_path.glob("cache/*/*/copy"))


@pytest.mark.parametrize("damage", [os.remove, lambda path: os.truncate(path, 3)])
def test_a_damaged_entry_is_built_again(copier, damage):
    damage(copier.entry() / "copy")
    assert (copier.entry() / "copy").read_text() == copier.path.read_text()


def test_a_build_removes_what_has_long_been_unused(copier, tmp_path):
    old, used = Copier(tmp_path / "old.osm"), Copier(tmp_path / "used.osm")
    entries = old.entry(), used.entry()
    for entry in entries:
        os.utime(entry, (0, time.time() - UNUSED_SECONDS - 60))
    used.entry()
    copier.entry()
    assert [entry.exists() for entry in entries] == [False, True]


def test_without_a_usable_cache_a_run_still_builds_once(copier, monkeypatch):
    monkeypatch.setenv("TOURMARKET_CACHE", str(copier.path))
    with pytest.warns(InputWarning, match="cannot be written"):
        assert copier.entry() == copier.entry() and copier.builds == 1
