import warnings

import pytest

from tourmarket.model.errors import InputWarning


@pytest.fixture(autouse=True)
def quiet_notices():
    """Sheets always give notices; the tests that care catch them with pytest.warns."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        yield
