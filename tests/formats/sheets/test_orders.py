import math
from datetime import datetime

import pytest

from tests.formats.sheets.tables import csv_of, hours, read_sheet, sheet, warned
from tests.formats.test_sheets import workbook
from tests.support.sheets import changed, read_text
from tourmarket.model.errors import InputError
from tourmarket.model.plan import Plan

TWO_ENDS = {"Pickup lat": [47.1, 47.2], "Pickup lon": [9.5, 9.6], "Drop lat": [47.3], "Drop lon": [9.7]}


@pytest.mark.parametrize(
    "kinds",
    [{"Type": ["Delivery", "Pickup"]}, {"Was": ["Lieferung", "Abholung"]}, {"Is pickup": ["no", "yes"]}],
)
def test_a_row_may_be_a_pickup(kinds):
    problem = read_sheet(kinds | {"Quantity": [7, 8]}, capacity=10)
    assert (problem.demands[:, 0].tolist(), problem.pickups[:, 0].tolist()) == ([0, 7, 0], [0, 0, 8])
    assert Plan(problem, [[1, 2]]).feasible and not Plan(problem, [[2, 1]]).feasible


def test_words_that_are_not_understood_stand_out():
    problem = read_sheet(
        {"Type": ["Delivery", "Swap"], "Delivery time": ["after lunch"], "Delivery day": ["soon"]}
    )
    assert all(warned(problem, word) for word in ("'Swap'", "'Delivery time'", "'Delivery day'"))


def test_pickups_may_have_their_own_column_of_windows():
    problem = read_sheet(
        {"Type": "DP", "Delivery window": ["8:00-9:00"], "Pickup window": ["", "10:00-11:00"]}
    )
    assert (hours(problem, 1), hours(problem, 2), problem.warnings) == ([(8, 9)], [(10, 11)], ())


def test_pickups_of_several_kinds_of_load():
    problem = read_sheet({"Weight": [5, 6], "Pallets": [1, 2], "Pickup pallets": [0, 3]})
    assert problem.pickups[2].tolist() == [0, 3]


@pytest.mark.parametrize(
    "columns",
    [
        {"Shipment": ["A", "A"], "Type": ["Drop-off", "Pick up"], "Qty": [3, 3]},
        {"Order no": ["A", "A"], "Type": ["D", "P"], "Qty": ["", 3]},
        {"Id": [1, 2], "Linked to": [2, 1], "Type": ["delivery", "pickup"], "Qty": [3, 3]},
        {"Id": [1, 2], "Pickup id": [2, 0], "Qty": [3, 3]},
        {"Pair": [7, 7], "Qty": [-3, 3]},
    ],
)
def test_two_rows_make_a_shipment(columns):
    problem = read_sheet(columns | {"Max ride time": ["", 45]})
    assert problem.shipments == ((2, 1, (3,)),) and not problem.demands.any() and not problem.pickups.any()
    assert problem.max_ride_times.tolist() == [math.inf, 2700, math.inf] and not problem.warnings


def test_one_pickup_for_several_deliveries():
    columns = {"Shipment": "AAA", "Type": "PDD", "Qty": [5, 2, 3], "Service": [10, 1, 1]}
    problem = read_sheet(columns)
    assert problem.shipments == ((1, 3, (2,)), (2, 4, (3,))) and problem.service.sum() == 720
    with pytest.raises(InputError, match="picks up 6, but delivers 5"):
        read_sheet(columns | {"Qty": [6, 2, 3]})
    with pytest.raises(InputError, match=r"row 5.*'B' has no pickup"):
        read_sheet({"Pair": "AAB", "Type": "PDD"})


def test_a_row_with_two_places():
    times = {
        "Pickup from": ["8:00"],
        "Pickup until": ["9:00"],
        "Deliver by": ["12:00"],
        "Pickup phone": ["01"],
    }
    problem = read_text(csv_of({"Id": "AB", "Qty": [1, 2]} | TWO_ENDS | times), depot="47,9.5")
    assert (problem.ids, problem.shipments) == (("Depot", "A pickup", "A delivery", "B"), ((1, 2, (1,)),))
    assert (hours(problem, 1), hours(problem, 2), problem.pickups[3, 0]) == ([(8, 9)], [(0, 12)], 2)
    assert problem.details["Pickup phone"] == ("", "01", "", "")


@pytest.mark.parametrize(
    "header",
    [
        "origin_lat,origin_lon,dest_lat,dest_lon",
        "Restaurant_latitude,Restaurant_longitude,Delivery_latitude,Delivery_longitude",
        "Pickup,,Delivery,\nLat,Lon,Lat,Lon",
    ],
)
def test_shipments_need_no_depot(header):
    problem = read_text(f"{header}\n47.1,9.5,47.2,9.6\n")
    assert problem.coordinates.tolist() == [[9.5, 47.1], [9.6, 47.2]] and problem.shipments == ((0, 1, ()),)
    assert Plan(problem, [[0, 1]]).feasible


LINES = """Order no,Customer,Lat,Lon,Item,Quantity,Service (min),Latest
0,Depot,47.1,9.5,,,,
7,Ash,47.2,9.5,Flour,2,10,12:00
8,Beech,47.3,9.5,Flour,4,10,
7,Ash,47.2,9.5,Salt,1,10,12:00
8,,,,Yeast,1,,
"""


def test_the_lines_of_an_order_are_one_stop():
    problem = read_text(LINES)
    assert (problem.ids, problem.demands[:, 0].tolist(), problem.service[1]) == ((0, 7, 8), [0, 3, 5], 600)
    assert problem.details["Item"][1] == "Flour (2); Salt (1)"
    with pytest.raises(InputError, match=r"row 5.*repeated from row 3, but not its windows"):
        read_text(changed(LINES, "1,10,12:00", "1,10,13:00"))
    assert read_text(changed(LINES, "Salt,1", "Salt,one"), skip_bad_rows=True).ids == (0, 8)
    assert warned(read_text(changed(LINES, "Salt,1", "Flour,2")), "row 5: the same as an earlier row")


@pytest.mark.parametrize(
    ("days", "day"),
    [
        (["2027-03-01", "2027-03-02"], "2027-03-02"),
        ([46447, 46448], "2027-03-02"),
        (["1.3.2027", "2.3.2027"], "2027-03-02"),
        (["03/25/2027", "04/03/2027"], "2027-04-03"),
        (["01/03/2027", "03/01/2027"], "03/01/2027"),
        (["1 March 2027", "2. März 2027"], "tuesday"),
        (["Mon, Thu", "Mon-Wed"], "2027-03-02"),
    ],
)
def test_one_day_is_chosen(days, day):
    with pytest.raises(InputError, match=r"several days: .* \(1\).*--day"):
        read_sheet({"Delivery date": days})
    assert read_sheet({"Delivery date": days}, day=day).names == ("Depot", "Beech")
    assert read_sheet({"Delivery date": days}, columns=["detail=Delivery date"]).size == 3
    with pytest.raises(InputError, match="is not just one of the orders' days"):
        read_sheet({"Delivery date": days}, day="2027-03-06")


def test_days_within_times_and_past_midnight():
    rows = [["Name", "Lat", "Lon", "From", "To"], ["Depot", 47, 9]]
    rows += [[day, 47.1, 9, datetime(2027, 3, day, 22), datetime(2027, 3, day + 1, 2)] for day in (1, 2)]
    problem = read_text(workbook(Orders=rows), day="2027-03-02")
    assert (problem.names, hours(problem, 1)) == (("Depot", "2"), [(22, 26)])
    with pytest.raises(InputError, match="no column holds dates"):
        read_sheet(day="2027-03-02")


def test_times_are_brought_into_one_zone():
    columns = {"Earliest": ["2027-07-01T09:00:00Z", "2027-07-01 10:00+01:00", "1814432400"]}
    problem = read_sheet(columns)
    assert problem.windows[1:, 0, 0].tolist() == [36000] * 3 and warned(problem, "UTC+01:00")
    local = read_sheet(columns, timezone="Europe/Vaduz")
    assert local.windows[1:, 0, 0].tolist() == [39600] * 3 and not local.warnings
    with pytest.raises(InputError, match="not a zone"):
        read_sheet(columns, timezone="../Moon")


@pytest.mark.parametrize(
    ("columns", "order"),
    [
        ({"Priority": [1, 3, ""]}, "low-first"),
        ({"Priority (1 = highest)": [1, 3, ""]}, None),
        ({"Priority": ["P1", "P2", ""]}, None),
        ({"Priority": [3, 1, ""]}, None),
        ({"Priority": ["Express", "standard", "low"]}, "low-first"),
        ({"Priorität": ["hoch", "mittel", "niedrig"]}, None),
    ],
)
def test_priorities(columns, order):
    first, second, third = read_sheet(columns, priority_order=order).priorities[1:]
    assert first > second > third


def test_all_bad_rows_are_listed_and_can_be_skipped():
    text = sheet({"Demand": [1, "lots", 3, 4], "Latest": ["9:00", "", "", "noonish"]}).replace("47.13", "")
    with pytest.raises(InputError) as error:
        read_text(text)
    assert [line.split(", ")[1] for line in str(error.value).splitlines()[:3]] == ["row 4", "row 5", "row 6"]
    problem = read_text(text, skip_bad_rows=True)
    assert problem.names == ("Depot", "Ash") and warned(problem, "left out of the plan: rows 4-6")
    with pytest.raises(InputError, match="row 2"):
        read_text(text.replace("47.10", ""), skip_bad_rows=True)
    with pytest.raises(InputError, match="rows 15-34: as in row 5"):
        read_text(sheet() + "Oak,,\n" * 30)


def test_a_shipment_is_skipped_as_a_whole():
    text = sheet({"Shipment": "AA", "Type": "PDD"}).replace("47.11", "north")
    assert read_text(text, skip_bad_rows=True).names == ("Depot", "Cherry")


def test_what_is_hardly_meant_stands_out():
    text = sheet({"Earliest": ["9:00", "7:00", ""], "Latest": ["10:00"]})
    assert not read_text(text).warnings
    assert warned(read_text(text.replace("47.12", "-47.12")), "'Beech' in row 4", "sign of its latitude")
    closing = changed(text, '"9.50","",""', '"9.50","7:00","8:10"')
    assert warned(read_text(closing), "'Depot' in row 2, closes at 8:10", "in row 3")


def test_depots_are_found_or_suggested():
    text = sheet({"Demand": [1, 2]})
    with pytest.raises(InputError, match="give --depot 'West Depot Ltd'"):
        read_text(changed(text, "Depot", "West Depot Ltd"))
    assert read_text(changed(text, "Depot", "Almacén"), depot="47.1,9.5").names == ("Almacén", "Ash", "Beech")
    assert read_text("No,XCord,YCord,Demand\n1,0,0,0\n2,3,4,5\n").depots == (0,)
    own = read_text("Name,Lat,Lon,Depot lat,Depot lon\nAsh,47.1,9.5,47,9.4\nElm,47.2,9.5,47,9.4\n")
    assert own.coordinates[own.depots[0]].tolist() == [9.4, 47]
    header = ["Name", "Lat", "Lon"]
    book = workbook(Depots=[header, ["Yard", 47, 9]], Orders=[header, ["Ash", 47.1, 9]])
    assert (read_text(book).names, read_text(book).depots) == (("Yard", "Ash"), (0,))


def test_the_rules_of_orders():
    problem = read_sheet(
        {
            "Qty": [1, 2, 3],
            "Same vehicle": ["a", "", "a"],
            "Directly after": ["", "", "ash"],
            "Goods": ["Food", "Bleach"],
            "Not with": ["bleach", "", "food"],
            "Splittable": ["", "yes", "no"],
            "Max ride time (h)": [1.5],
        }
    )
    assert (problem.same_vehicle, problem.successions) == ((None, "a", None, "a"), ((1, 3),))
    assert (problem.incompatible, problem.splittable) == ((("bleach", "food"), ("food", "row 5")), (2,))
    assert (problem.goods[3], problem.max_ride_times[1], problem.warnings) == ({"row 5"}, 5400, ())
    with pytest.raises(InputError, match=r"row 3.*'Oak' is the name or id of no rows"):
        read_sheet({"Directly after": ["Oak"]})
