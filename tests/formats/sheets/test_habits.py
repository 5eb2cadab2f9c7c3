"""How planners write what the manual would write otherwise."""

import math

import pytest

from tests.formats.sheets.tables import csv_of, hours, read_sheet, sheet, warned
from tests.support.sheets import changed, read_text
from tourmarket.formats.sheets.preview import columns_of
from tourmarket.model.errors import InputError
from tourmarket.model.plan import Plan


def meanings(columns, /, **options):
    return [guess.meaning for guess in columns_of(csv_of(columns).encode(), "orders.csv", **options)]


@pytest.mark.parametrize("heading", ["Nr", "No.", "Number", "N°"])
def test_a_bare_number_after_a_street_is_the_houses(heading):
    assert meanings({"Name": ["Ash"], "Street": ["Mill Road"], heading: [7]})[2] == "house number"


def test_other_numbers_stay_ids():
    assert meanings({"Nr": [7], "Street": ["Mill Road"]})[0] == "id"
    assert meanings({"Street": ["Mill Road 3"], "Nr": [7]})[1] == "id"
    assert meanings({"Street": ["Mill Road"], "Nr": [7]}, columns=["id=Nr"])[1] == "id"


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("1-3pm", (13, 15)),
        ("12:30-2 PM", (12.5, 14)),
        ("9-5pm", (9, 17)),
        ("10-12pm", (10, 12)),
        ("8.30-12.00", (8.5, 12)),
        ("13.00 - 15.15 uur", (13, 15.25)),
        ("0800-1730", (8, 17.5)),
        ("AM", (0, 12)),
        ("nachmittags", (12, math.inf)),
    ],
)
def test_windows_as_they_are_said(cell, window):
    assert hours(read_sheet({"Time window": [cell]}), 1) == [window]


@pytest.mark.parametrize("cell", ["8-9pm", "8.25-12.50", "1000-1730"])
def test_a_window_with_two_readings_is_refused(cell):
    with pytest.raises(InputError, match="row 3"):
        read_sheet({"Time window": [cell]})


def test_one_leading_zero_makes_times_of_a_sheets_numbers():
    assert hours(read_sheet({"Open": ["0800", 930], "Close": [1200, 1700]}), 2) == [(9.5, 17)]


def test_a_lone_time_is_told_how_to_become_a_rule():
    assert warned(read_sheet({"Appointment time": ["9:15"]}), "'latest=Appointment time'")


def test_cancelled_orders_stand_out():
    assert warned(read_sheet({"Status": ["Open", "Cancelled"]}), "row 4", "'Cancelled'")
    assert not read_sheet({"Status": ["Open", "Cancelled"]}, columns=["ignore=Status"]).warnings


def test_ticks_under_one_heading_in_both_tables_are_a_skill():
    problem = read_sheet(
        {"Tail lift": ["x", "no"]}, fleet={"Name": ["Big", "Small"], "Tail lift": ["Y", "N"]}
    )
    assert [Plan(problem, routes).feasible for routes in ({0: [1], 1: [2]}, {0: [2], 1: [1]})] == [
        True,
        False,
    ]
    assert not problem.warnings
    assert warned(read_sheet({"Kühlung": ["x"]}), "'Kühlung'", "skill")


def test_lines_add_up_under_order_beside_a_name():
    lines = "Order,Customer,Lat,Lon,Qty\n,Depot,47,9,\nS1,Ash,47.1,9,2\nS1,Ash,47.1,9,3\n"
    assert read_text(lines, capacity=9).demands[:, 0].tolist() == [0, 5]


@pytest.mark.parametrize("heading", ["Alias", "Account", "Passenger"])
def test_names_under_other_headings(heading):
    assert read_text(changed(sheet(), "Name", heading)).names == ("Depot", "Ash", "Beech")


@pytest.mark.parametrize(
    ("heading", "cell", "meaning"),
    [
        ("Do not load with", "food", "incompatible"),
        ("Keep together", "north", "same vehicle"),
        ("Max time on van (min)", 25, "max ride time"),
        ("Aantal", 2, "demand"),
    ],
)
def test_rules_in_a_planners_words(heading, cell, meaning):
    assert meanings({"Name": ["Ash"], "Lat": [47], "Lon": [9], heading: [cell]})[3] == meaning


def test_an_unknown_prohibition_stands_out():
    assert warned(read_sheet({"Never alongside": ["food"]}), "'Never alongside'")
