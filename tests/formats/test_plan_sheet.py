import csv
import io
import warnings
from dataclasses import replace

import openpyxl
import pytest

from tests.outputs.ruled_plan import ROUTES, ruled_plan
from tests.support.sheets import EXAMPLES, LI_LIM, read_text
from tourmarket.formats import plan_sheet
from tourmarket.formats.reading import read
from tourmarket.model.errors import InputError, InputNote, InputWarning
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle
from tourmarket.outputs.writing import render

pytestmark = pytest.mark.filterwarnings("ignore::tourmarket.model.errors.InputNote")


@pytest.fixture(scope="module")
def plan():
    return ruled_plan()


def written(plan, suffix):
    content = render(plan, suffix)
    return content.encode() if isinstance(content, str) else content


def rows_of(plan):
    return list(csv.DictReader(io.StringIO(render(plan, ".csv").removeprefix("\ufeff"))))


def read_rows(rows, problem, delimiter=",", encoding="utf-8"):
    output = io.StringIO()
    writer = csv.DictWriter(output, rows[0], delimiter=delimiter)
    writer.writeheader()
    writer.writerows(rows)
    data = output.getvalue().encode(encoding)
    assert plan_sheet.matches(data)
    return plan_sheet.parse(data, "plan.csv", problem)


def at(rows, name):
    return next(index for index, row in enumerate(rows) if row["Name"] == name)


def line_of(size, **fields):
    return Problem(**{"coordinates": [(k, 0) for k in range(size)], "vehicles": Vehicle(count=None)} | fields)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_plan_is_read_as_it_was_written(suffix, plan):
    request = read(EXAMPLES / "request.json")
    twins = [Vehicle(name="Van"), Vehicle(name="van"), Vehicle(name="Van 4"), Vehicle(name="Van", count=2)]
    odd_names = ["Yard", "=1+1", "'=1+1", "a\x07\nb", None, None, "007", "7"]
    for problem, routes in (
        (plan.problem, ROUTES),
        (plan.problem, {}),
        (request, {1: request.stops[::-1].tolist()}),
        (read_text(LI_LIM), {0: [2, 1]}),
        (line_of(6, vehicles=twins), {number: [number + 1] for number in range(5)}),
        (line_of(8, names=odd_names, vehicles=Vehicle(name="=x", start=None)), {0: [7, 6, 5, 4, 3, 2, 1]}),
        (line_of(4, vehicles=Vehicle()), {0: [1], 2: [2, 3]}),
        (line_of(103), {k: [102 - k] for k in range(102)}),
    ):
        data = written(Plan(problem, routes), suffix)
        assert plan_sheet.matches(data)
        assert plan_sheet.parse(data, "plan", problem) == routes


@pytest.mark.parametrize("suffix", [".sol", ".json"])
def test_other_plans_do_not_match(suffix, plan):
    assert not plan_sheet.matches(written(plan, suffix))


@pytest.mark.parametrize(("delimiter", "encoding"), [(";", "cp1252"), ("\t", "utf-16")])
def test_another_locale(plan, delimiter, encoding):
    rows = [{key: cell.replace(".", ",") for key, cell in row.items()} for row in rows_of(plan)]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*is not UTF-8")
        assert read_rows(rows, plan.problem, delimiter, encoding) == ROUTES


def test_ids_that_a_spreadsheet_rewrote():
    problem = line_of(5, ids=[0, "007", "1.50", "1-2", "12345678901234567"], names=[*"YABCD"])
    rows = rows_of(Plan(problem, [[1, 2, 3, 4]]))
    for row, rewritten in zip(rows[1:], ("7", "1,5", "01. Feb", "1,23457E+16"), strict=False):
        row["Id"] = rewritten
    assert read_rows(rows, problem) == {0: [1, 2, 3, 4]}


def test_other_numbers_that_were_rewritten():
    problem = line_of(3, names=[*"YAA"], vehicles=[Vehicle(name="01"), Vehicle(name="02")])
    rows = rows_of(Plan(problem, {1: [2]}))[:3]
    rows = [row | {"Vehicle": "2", "Planned for": "2", "Occurrence": "2.0"} for row in rows]
    assert read_rows(rows, problem) == {1: [2]}


def test_a_moved_row_goes_to_the_vehicle_among_whose_stops_it_stands(plan):
    rows = rows_of(plan)
    moved = rows.pop(at(rows, "Café Süd"))
    rows.insert(at(rows, "Lab") + 1, moved)
    with pytest.warns(InputNote, match="order of the rows"):
        assert read_rows(rows, plan.problem) == {0: [2, 0, 3], 1: [4, 5, 1, 3, 6]}


def test_a_vehicle_is_typed_in_or_cleared(plan):
    rows = rows_of(plan)
    for name, vehicle in (("Café Süd", "truck"), ("Farm", "Van"), ("Kiosk", "")):
        rows[at(rows, name)]["Vehicle"] = vehicle
    rows.insert(at(rows, "Lab"), rows.pop(at(rows, "Quarry")))
    assert read_rows(rows, plan.problem) == {0: [0, 3, 8], 1: [1, 4, 7, 5, 3, 6]}


@pytest.mark.parametrize("heading", ["Arrival", "Departure"])
def test_rows_sorted_by_time_keep_their_vehicles(plan, heading):
    assert read_rows(sorted(rows_of(plan), key=lambda row: row[heading] or "z"), plan.problem) == ROUTES


def test_without_the_first_vehicle_a_stray_row_is_warned_of(plan):
    rows = [{key: row[key] for key in ("Vehicle", "Type", "Name", "Occurrence")} for row in rows_of(plan)]
    rows[at(rows, "Café Süd")]["Vehicle"] = "Truck"
    with pytest.warns(InputWarning, match="row 4: given to 'truck'"):
        assert read_rows(rows, plan.problem)[1][0] == 1


def test_an_unassigned_shipment_of_one_name_is_given_a_vehicle():
    problem = line_of(3, names=["Yard", "Sofa", "Sofa"], shipments=[(2, 1, 1)])
    rows = [row | {"Vehicle": "Vehicle 1"} for row in rows_of(Plan(problem, []))]
    assert read_rows(rows, problem) == {0: [2, 1]}


def test_a_workbook_is_edited(plan):
    book = openpyxl.load_workbook(io.BytesIO(written(plan, ".xlsx")))
    van, truck, left = book["Van"], book["Truck"], book["Unassigned"]
    truck.append([cell.value for cell in van[4]])
    van.delete_rows(4)
    truck["A7"] = "Van"
    left.cell(3, left.max_column, "Truck")
    book.save(output := io.BytesIO())
    assert plan_sheet.parse(output.getvalue(), "plan", plan.problem) == {0: [2, 0, 3, 6], 1: [4, 5, 3, 1, 8]}


def test_a_plan_outlives_a_new_order_above_its_stops():
    rows = rows_of(Plan(line_of(4, names=[*"YAAB"]), [[3, 2], [1]]))
    assert read_rows(rows, line_of(5, names=[*"YNAAB"])) == {0: [4, 3], 1: [2]}


def test_all_bad_rows_are_named(plan):
    rows = rows_of(plan)
    rows[at(rows, "Kiosk")]["Occurrence"] = ""
    rows[at(rows, "Clinic")]["Vehicle"] = "Bike"
    rows[at(rows, "Lab")]["Name"] = "Laboratory"
    faults = "(?s)row 5: 'kiosk' fits 2 .*row 10: there is no vehicle 'bike'.*row 11: .*no stop 'laboratory'"
    with pytest.raises(InputError, match=faults):
        read_rows(rows, plan.problem)


def test_a_stop_is_not_taken_for_another():
    problem = line_of(3, ids=[0, 1, 2], names=[*"YAB"])
    rows = rows_of(Plan(problem, [[1]]))
    with pytest.raises(InputError, match="different stops"):
        read_rows(rows, replace(problem, names=[*"YBA"]))
    with pytest.raises(InputError, match="no stop '1 a'"):
        read_rows(rows, replace(problem, ids=[0, 5, 2]))


def test_a_workbook_of_something_else_is_refused(plan):
    openpyxl.Workbook().save(output := io.BytesIO())
    with pytest.raises(InputError, match="not a plan"):
        plan_sheet.parse(output.getvalue(), "orders.xlsx", plan.problem)
