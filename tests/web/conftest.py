import pytest

from tests.support.cluster import Cluster
from tests.support.site import Site


@pytest.fixture(scope="package")
def site(tmp_path_factory):
    """A master with --http and one worker."""
    with Cluster(tmp_path_factory.mktemp("site")) as cluster:
        yield Site(cluster, workers=1)
        assert "Traceback" not in cluster.log("master")
