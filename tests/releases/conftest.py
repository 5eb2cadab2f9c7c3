import json
import shutil
from pathlib import Path

import pytest

from tests.support.cluster import Cluster, until
from tests.support.site import Site

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/records"))


class Release:
    """A copy of what record.py wrote under an earlier release."""

    def __init__(self, source, folder):
        self.folder = Path(shutil.copytree(source, folder, dirs_exist_ok=True))

    def record(self, name):
        return json.loads((self.folder / "records" / f"{name}.json").read_text())

    def job_id(self, label):
        return self.record("jobs")[label]["status"]["id"]


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def release(request, tmp_path_factory):
    return Release(request.param, tmp_path_factory.mktemp("release"))


@pytest.fixture(scope="module")
def upgraded(release):
    """Today's master with HTTP and a worker, on the release's store and with its keys."""
    with Cluster(release.folder) as cluster:
        cluster.start_worker("--keys", "keys/rack")
        site = Site(cluster, "--keys", "keys")
        until(lambda: site.get("/health").status == 200)
        yield site
        assert "Traceback" not in cluster.log("master")


@pytest.fixture(scope="module")
def client(release, upgraded):
    return upgraded.cluster.client(keys=release.folder / "keys")
