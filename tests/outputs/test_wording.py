"""Every output for people uses their labels and units."""

import io
import zipfile

import openpyxl

from tests.support.sheets import read_text
from tourmarket.model.plan import Plan
from tourmarket.outputs.view import plan_view
from tourmarket.outputs.writing import render

ORDERS = "Name,Latest\nDepot,\nBakery,0:05\n"
LEGS = (b"min,Depot,Bakery\nDepot,0,12\nBakery,12,0\n", "legs.csv")


def late_plan():
    return Plan(read_text(ORDERS, matrix=LEGS), [[1]])


def test_a_broken_rule_reads_alike_in_the_report_the_drivers_page_and_the_workbook():
    plan, said = late_plan(), "Vehicle 1: Bakery is late by 7 min"
    view = plan_view(plan)
    assert view["violations"] == view["routes"][0]["broken"] == [said]
    assert said.encode() in zipfile.ZipFile(io.BytesIO(render(plan, ".zip"))).read("1-Vehicle-1.html")
    assert ("Broken rule", said) in list(
        openpyxl.load_workbook(io.BytesIO(render(plan, ".xlsx")))["Notes"].values
    )


def test_a_matrix_of_names_has_kilometres_and_a_deadline_no_start():
    plan = late_plan()
    assert "Distance (km)" in render(plan, ".csv") and "until 00:05" in render(plan, ".csv")
    assert plan_view(plan)["metres"]
