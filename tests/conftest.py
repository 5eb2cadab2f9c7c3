import os
from pathlib import Path

import pytest

from tests.support.cluster import Cluster
from tourmarket.kernel.plan.standing import IS_DEBUG_BUILD

SHARED = Path(__file__).resolve().parents[2] / "shared"


def pytest_sessionstart():
    if os.environ.get("TOURMARKET_DEBUG") == "1" and not IS_DEBUG_BUILD:
        pytest.exit("TOURMARKET_DEBUG is set, but the kernel at hand was built without its assertions", 1)


@pytest.fixture(scope="session")
def shared():
    """The folder of public instances and the independent checker, where it lies beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the public instances in ../shared")
    return SHARED


@pytest.fixture
def cluster(tmp_path):
    with Cluster(tmp_path) as cluster:
        yield cluster


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """A master with two workers, for tests that leave it as they found it."""
    with Cluster(tmp_path_factory.mktemp("running")) as cluster:
        cluster.start_worker(processes=2)
        cluster.start_master()
        yield cluster


@pytest.fixture(scope="session")
def running_browser():
    pytest.importorskip("selenium")
    from benchmarks.browser import chromium, find_chromium

    if not find_chromium():
        pytest.skip("needs chromium and chromedriver on PATH")
    with chromium() as browser:
        yield browser


@pytest.fixture
def browser(running_browser):
    """Fails a test in which a script raised, or a page tried to load what its policy forbids."""
    yield running_browser
    running_browser.get("about:blank")
    log = running_browser.get_log("browser")
    assert [entry for entry in log if entry["level"] == "SEVERE" and entry["source"] != "network"] == []
