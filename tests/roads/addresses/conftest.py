import pytest

from tests.roads.addresses.valley import write_valley


@pytest.fixture(scope="package")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(autouse=True)
def _own_cache(cache, monkeypatch):
    pytest.importorskip("osmium")
    pytest.importorskip("rapidfuzz")
    monkeypatch.setenv("TOURMARKET_CACHE", str(cache))


@pytest.fixture(scope="package")
def valley(tmp_path_factory):
    return write_valley(tmp_path_factory.mktemp("map") / "valley.osm")
