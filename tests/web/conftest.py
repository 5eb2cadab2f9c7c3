import pytest

from benchmarks.browser import chromium, find_chromium
from tests.service.cluster import Cluster
from tests.web.site import Site


@pytest.fixture(scope="package")
def running_browser():
    pytest.importorskip("selenium")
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


@pytest.fixture(scope="package")
def site(tmp_path_factory):
    """A master with --http and one worker."""
    with Cluster(tmp_path_factory.mktemp("site")) as cluster:
        yield Site(cluster, workers=1)
        assert "Traceback" not in cluster.log("master")
