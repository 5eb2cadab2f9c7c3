import pytest

from tests.support.sheets import ORDERS, VRPLIB, read_text
from tourmarket import InputError, read, solve


def test_a_misspelt_option_gets_a_hint():
    with pytest.raises(InputError, match=r"'vehicle'.*did you mean 'vehicles'"):
        read("not even opened.vrp", vehicle=3)
    with pytest.raises(InputError, match=r"'name'.*there are rounding, "):
        read("not even opened.vrp", name="x")
    with pytest.raises(InputError, match="did you mean 'rounding'"):
        read_text(VRPLIB, roundng="none")
    with pytest.raises(InputError, match="did you mean 'time_limit'"):
        solve(read_text(VRPLIB), timelimit=1)


@pytest.mark.parametrize(
    "options",
    [
        {"vehicles": "3"},
        {"speed": "fast"},
        {"sheet": 0},
        {"capacity": [None]},
        {"columns": [1]},
        {"fleet": 3},
    ],
    ids=str,
)
def test_an_option_of_the_wrong_type_is_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        read_text(ORDERS, **options)
