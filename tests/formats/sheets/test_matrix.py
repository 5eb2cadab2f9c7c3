import pytest

from tests.formats.sheets.tables import sheet, warned
from tests.formats.test_sheets import workbook
from tests.support.sheets import changed, read_text
from tourmarket.model.errors import InputError
from tourmarket.model.plan import Plan

NAMES = "Name,Demand\nDepot,\nAsh,1\nBeech,2\n"
SQUARE = ",Beech,Ash,Depot\nDepot,9,7,0\nAsh,4,0,8\nBeech,0,5,9\n"


def read(matrix, orders=NAMES, **options):
    return read_text(orders, matrix=(matrix.encode(), "legs.csv"), **options)


@pytest.mark.parametrize("orders", [NAMES, sheet()], ids=["names", "coordinates"])
@pytest.mark.parametrize(
    "matrix",
    [
        SQUARE,
        "s;Depot;Ash;Beech;Elm\nDepot;-;420;540;1\nAsh;;-;240;1\nBeech;;;-;1\nElm;;;;-\n",
        "Travel\n\n,depot,ash,beech\nDepot,0,0:07,0:09\nAsh,0:07,0,0:04\nBeech,0:09,x,0\n",
        "From,To,Minutes\nDepot,Ash,7\nAsh,Beech,4\nBeech,Depot,9\n",
    ],
)
def test_a_matrix_gives_the_travel_times(matrix, orders):
    assert Plan(read(matrix, orders), [[1, 2]]).duration == 20 * 60


def test_times_and_distances_on_sheets_of_the_workbook():
    orders, square = ([line.split(",") for line in text.splitlines()] for text in (NAMES, SQUARE))
    plan = Plan(read_text(workbook(Orders=orders, Minutes=square, **{"Distance (mi)": square})), [[2, 1]])
    assert (plan.duration, plan.distance) == pytest.approx((22 * 60, 22 * 1609.344))


def test_distances_take_the_speed():
    assert Plan(read("km" + SQUARE, speed=20), [[1, 2]]).duration == pytest.approx(3600)


def test_faults_of_a_matrix():
    for matrix, message in (
        (SQUARE.replace("Ash", "Oak"), "row 3.*'Ash' is not among the names in legs.csv"),
        (changed(SQUARE, ",4,", ",far,"), "legs.csv, row 3, to 'beech': 'far' is not a number"),
        (changed(SQUARE, ",4,", ",,").replace(",5,", ",,"), "nothing is given between 'ash' and 'beech'"),
        (NAMES, "not a matrix"),
    ):
        with pytest.raises(InputError, match=message):
            read(matrix)
    assert warned(read(SQUARE.replace("Ash", "Oak"), skip_bad_rows=True), "left out of the plan: row 3")
    with pytest.raises(InputError, match="give it as --matrix"):
        read_text(SQUARE)


def test_numbered_rows_are_no_matrix():
    assert read_text("id,x,y\n1,2,3\n2,5,5\n3,6,6\n", depot="1").size == 3
