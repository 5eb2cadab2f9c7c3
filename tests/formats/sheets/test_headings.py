import io
import math

import openpyxl
import pytest

from tests.formats.sheets.tables import csv_of, hours, read_sheet, sheet, warned
from tests.formats.test_sheets import TYPED, workbook
from tests.support.sheets import ORDERS, changed, content, read_text
from tourmarket.formats.sheets.preview import MEANINGS, columns_of
from tourmarket.model.errors import InputError

BODY = ORDERS.split("\n", 1)[1]


@pytest.mark.parametrize(
    "header",
    [
        "cust_name,dst_lat,dst_lng,package_weight,order_start_time,order_end_time,svc_time_min",
        "Kundenname,Breitengrad,Längengrad,Bruttogewicht,Lieferzeit von,Lieferzeit bis,Standzeit",
        "Nom du client,Latitude GPS,Longitude GPS,Poids total,Heure de début,Au plus tard,Temps de service",
        "Cliente,Latitud,Longitud,Nº de bultos,Hora inicio,Hora fin,Tiempo de servicio",
        "Nome cliente,Latitudine,Longitudine,Quantità,Dalle,Alle,Tempo di scarico",
        "Nome do cliente,Latitude,Longitude,Quantidade,Hora de início,Hora de fim,Duração",
        "Klantnaam,Breedtegraad,Lengtegraad,Aantal pallets,Van,Tot,Lostijd",
        "Nazwa,Szerokość geograficzna,Długość geograficzna,Waga,Godzina od,Godzina do,Czas obsługi",
        "Name,POINT_LAT,POINT_LON,DeliveryQuantities,TimeWindowStart1,TimeWindowEnd1,ServiceTime",
        "Name,Latitude,Longitude,Weight,Earliest,Latest,Service\n,°,°,kg,hh:mm,hh:mm,min",
        "Name,Latitude,Longitude,Demand,Time window,,Service\n,,,,From,To,(min)",
    ],
)
def test_headings_are_known_by_their_words(header):
    problem = read_text(f"{header}\n{BODY}", capacity=9)
    assert content(problem) == content(read_text(ORDERS, capacity=9))
    assert not problem.warnings


def test_a_row_of_units_sets_them():
    problem = read_text("Name,Lat,Lon,Load,Service\n,,,[lb],s\nDepot,47,9\nAsh,47.1,9,3 lb,90\n")
    assert (problem.load_names, problem.demands[1, 0], problem.service[1]) == (("lb",), 3, 90)


@pytest.mark.parametrize(
    "heading", ["Length", "Loading meters", "Service level", "Tax amount", "Box no", "Floor", "Order value"]
)
def test_other_figures_are_no_loads_or_times(heading):
    problem = read_sheet({heading: [3, 12]})
    assert not problem.demands.size and not problem.service.any()
    assert problem.details[heading] == ("", "3", "12")


def test_money_is_no_load():
    book = openpyxl.load_workbook(io.BytesIO(workbook(Orders=TYPED)))
    book.active["D1"] = "Amount"
    for cell in ("D3", "D4"):
        book.active[cell].number_format = '#,##0.00 "€"'
    book.save(saved := io.BytesIO())
    for data in (sheet({"Amount": ["€9.90", "€12"]}), sheet({"Amount (EUR)": [9, 12]}), saved.getvalue()):
        problem = read_text(data, capacity=100)
        assert not problem.demands.size and warned(problem, "holds money")


def test_a_guessed_load_gives_way_to_a_clear_one_unless_it_has_a_limit():
    columns = {"Demand": [1, 2], "parcel_weight_kg": [30, 40]}
    alone = read_sheet(columns, capacity=5)
    assert alone.demands[1].tolist() == [1] and warned(alone, "parcel_weight_kg", "rule")
    both = read_sheet(columns, capacity="5,90")
    assert (both.demands[1].tolist(), both.load_names) == ([1, 30], ("Demand", "kg"))


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Coordinates", "{north}, {east}"),
        ("Standort", "{north} {east}"),
        ("Pin", "({north},{east})"),
        ("Lon/Lat", "{east};{north}"),
        ("geometry", "POINT ({east} {north})"),
        ("Location", "https://maps.example/@{north},{east},17z"),
        ("GPS", "{north}°N {east}°E"),
    ],
)
def test_a_place_in_one_cell(heading, cell):
    cells = [cell.format(north=north, east="9.5125") for north in ("47.1250", "47.2375")]
    problem = read_text(csv_of({"Name": ["Depot", "Ash"], heading: cells}))
    assert problem.coordinates.tolist() == [[9.5125, 47.125], [9.5125, 47.2375]]


def test_numbered_and_open_windows():
    problem = read_sheet(
        {
            "TW1 start": ["8:00", "9:00"],
            "TW1 end": ["10:00", "11:00"],
            "tw2_start": ["14:00"],
            "tw2_end": ["15:00"],
            "3rd window": ["after 18:00", "before 7:00"],
        }
    )
    assert (hours(problem, 1), hours(problem, 2)) == ([(8, 10), (14, 15), (18, math.inf)], [(0, 7), (9, 11)])


def test_other_columns_reach_the_driver_and_rules_among_them_stand_out():
    columns = {
        "Phone": ["0101", "0102"],
        "Notes": ["=1+1"],
        "Must be first": ["yes"],
        "Appointment": ["9:30"],
        "Order date": ["2027-01-04", "2027-01-05"],
        "Secret": ["a", "b"],
    }
    problem = read_sheet(columns, columns=["ignore=Secret"])
    assert list(problem.details) == list(columns)[:-1]
    assert (problem.details["Phone"], problem.details["Notes"][1]) == (("", "0101", "0102"), "=1+1")
    assert (
        len(problem.warnings) == 2 and warned(problem, "'Must be first'") and warned(problem, "Appointment")
    )
    quiet = read_sheet(columns, columns=["detail=Must be first", "latest=Appointment"])
    assert not quiet.warnings and hours(quiet, 1) == [(0, 9.5)]
    assert any("straight lines" in note for note in quiet.notes)


def test_the_preview_works_where_reading_fails_and_can_be_given_back():
    text = changed(ORDERS, "Latitude", "Northness").replace("(min)", "(s)")
    with pytest.raises(InputError, match="do not include Latitude"):
        read_text(text)
    guesses = {one.heading: one for one in columns_of(text.encode(), "orders.csv")}
    assert (guesses["Northness"].meaning, guesses["Demand"].samples) == ("detail", ["2.5", "4"])
    meanings = {heading: one.meaning for heading, one in guesses.items()} | {"Northness": "latitude"}
    assert set(meanings.values()) <= MEANINGS.keys()
    problem = read_text(text, columns=[f"{meaning}={heading}" for heading, meaning in meanings.items()])
    assert (problem.coordinates[1, 1], problem.service[1]) == (52.2625, 10)


@pytest.mark.parametrize("meaning", MEANINGS)
def test_every_meaning_can_be_stated(meaning):
    text = sheet({"Odd": ["1", "2"]})
    assert columns_of(text.encode(), "a.csv", columns=[f"{meaning}=Odd"])[-1].meaning in meaning
    try:
        assert read_text(text, columns=[f"{meaning}=Odd"]).size >= 3
    except InputError as error:
        assert str(error).startswith("tiny.txt")
