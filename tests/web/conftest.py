import pytest

from tests.support.cluster import Cluster
from tests.support.site import Site, line_request


@pytest.fixture(scope="package")
def site(tmp_path_factory):
    """A master with --http and one worker."""
    with Cluster(tmp_path_factory.mktemp("site")) as cluster:
        yield Site(cluster, workers=1)
        assert "Traceback" not in cluster.log("master")


@pytest.fixture(scope="package")
def guarded(tmp_path_factory):
    """A master with a token and no worker. In the end, a watcher must not keep it from stopping."""
    with Cluster(tmp_path_factory.mktemp("guarded")) as cluster:
        site, token = Site(cluster, "--http-token", "sesame"), {"Authorization": "sesame"}
        yield site
        queued = site.post("/jobs", line_request(), token).json
        with site.connect() as watcher:
            watcher.request("GET", f"/jobs/{queued['id']}/events", headers=token)
            assert watcher.getresponse().status == 200
            cluster.master.terminate()
            assert cluster.master.wait(60) == 0
        assert "Traceback" not in cluster.log("master")
