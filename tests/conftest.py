import os
from pathlib import Path

import pytest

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
