from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of public instances and the independent checker, where it lies beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the public instances in ../shared")
    return SHARED
