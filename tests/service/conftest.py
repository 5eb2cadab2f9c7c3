import pytest

from tests.service.cluster import Cluster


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
