import io
import math
import re
from datetime import datetime, time

import openpyxl
import pytest

from tests.support.sheets import ORDERS, changed, content, read_text
from tourmarket.model.errors import InputError, InputWarning
from tourmarket.model.plan import Plan

HEADER, BODY = ORDERS.split("\n", 1)
GERMAN = ORDERS.replace(",", ";").replace(".", ",")
TYPED = [
    HEADER.split(","),
    ["Depot", 52.25, 10.5, None, time(7), time(18), None],
    ["Café Süd", 52.2625, "10.52", 2.5, time(8, 30), datetime(2026, 3, 2, 12), 10],
    ["Kiosk", 52.24, 10.4875, 4, "13:00", time(16, 15), time(0, 5)],
]


def workbook(merge=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if merge:
        sheet.merge_cells(merge)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def with_column(heading, *cells, text=ORDERS):
    return "".join(f"{row},{cell}\n" for row, cell in zip(text.splitlines(), (heading, *cells), strict=True))


def with_fleet(fleet, orders=ORDERS, **options):
    return read_text(orders, fleet=(fleet.encode(), "fleet.csv"), **options)


def test_orders_are_read_and_columns_are_reported():
    with pytest.warns(InputWarning) as notices:
        problem = read_text(with_column("Phone", "", "1", "2"), vehicles=2, capacity=9, speed=36)
    report, travel = (str(notice.message) for notice in notices)
    assert "'Latitude' as latitude" in report and "Shown to drivers: 'Phone'" in report
    assert "straight lines at 36 km/h" in travel
    assert (problem.names, problem.depots, problem.speed) == (("Depot", "Café Süd", "Kiosk"), (0,), 10)
    assert (problem.coordinates[1].tolist(), problem.demands[1, 0]) == ([10.52, 52.2625], 2.5)
    assert (problem.windows[1, 0].tolist(), problem.service[1]) == ([30600, 43200], 600)
    assert (problem.fleet_size, problem.vehicle(0).capacity, problem.clock_times) == (2, (9,), True)


SAVED = {
    "semicolons and decimal commas": GERMAN,
    "cp1252": GERMAN.encode("cp1252"),
    "unicode text": ORDERS.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "decomposed accents": changed(ORDERS, "é", "e\u0301"),
    "stated separator": "sep=;\n" + GERMAN,
    "title and empty rows": "Orders, Monday\n,,,\n\n" + ORDERS.replace("\n", "\n\n,,,,,,\n"),
    "empty first column": re.sub(r"(?m)^(?=.)", ",", ORDERS),
    "trailing delimiters": BODY.replace("\n", ",\n").join((HEADER + "\n", "")),
    "quotes and spaces": re.sub(r"[^,\n]+", r' "\g<0>" ', ORDERS),
    "total": ORDERS + "Total,,,6.5,,,15\n",
    "total of every column": ORDERS + "Total,156.7525,31.5075,6.5,,,15\n",
    "full-width digits": changed(ORDERS, "8:30", "\uff18\uff1a\uff13\uff10"),
    "footnote": ORDERS + "\nExported from the order system\n",
    "repeated header": changed(ORDERS, "Kiosk", HEADER + "\nKiosk"),
    "other headings": "CUSTOMER,lat,Lng,Qty,tw_start,windowEnd,Service time in minutes\n" + BODY,
    "twelve hours": ORDERS.replace("13:00", "1 PM").replace("16:15", "4:15 p.m.").replace("12:00", "12:00pm"),
    "other clocks": ORDERS.replace("8:30", "8h30").replace("13:00", "13").replace("7:00", "07:00:00"),
    "dates": re.sub(r"\d+:\d+", r"2026-03-02 \g<0>", ORDERS),
    "durations": ORDERS.replace(" (min)", "").replace(",10\n", ",0:10\n").replace(",5\n", ",300 s\n"),
    "degrees": changed(ORDERS, "52.25,10.5", "52°15'N,10.5° E"),
    "workbook": workbook(Notes=[["Call first"]], Orders=[["Monday"], [], *TYPED]),
    "merged title": workbook("A1:G1", Orders=[["Monday"], *TYPED]),
}


@pytest.mark.parametrize("way", SAVED)
def test_ways_of_saving_give_the_same_problem(way):
    assert content(read_text(SAVED[way])) == content(read_text(ORDERS))


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        ("Пекарня на площади", "cp1251"),
        ("Piekarnia Łąka", "cp1250"),
        ("Гидро Геты", "cp1251"),
        ("中山路便利店", "gbk"),
        ("北京", "gbk"),
        ("仓库 客户甲", "gbk"),
        ("서울 강남점", "cp949"),
        ("台北車站商店", "big5"),
        ("さくら食堂", "cp932"),
    ],
)
def test_legacy_encodings_are_named_and_can_be_given(name, codec):
    data = changed(ORDERS, "Café Süd", name).encode(codec)
    with pytest.warns(InputWarning) as notices:
        assert read_text(data).names[1] == name
    assert f"read as {codec}" in str(notices[0].message)
    assert read_text(data, encoding=codec).names[1] == name


def test_doubtful_numbers_follow_the_sheet_or_the_option():
    def demand(text, **options):
        return read_text(text, **options).demands[2, 0]

    assert demand(changed(GERMAN, ";4;", ";1.250;")) == 1250
    assert demand(changed(GERMAN, ";4;", ";1,250;")) == 1.25
    assert demand(changed(ORDERS, ",4,", ',"1,250",')) == 1250
    doubtful = changed(changed(ORDERS, "2.5,8", "2,8"), ",4,", ",1.250,").replace(",", ";")
    with pytest.raises(InputError, match=r"row 4, column D \(Demand\): '1.250' may be 1.25 or 1250"):
        demand(doubtful)
    assert (demand(doubtful, decimal="comma"), demand(doubtful, decimal="point")) == (1250, 1.25)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (changed(ORDERS, "52.24", ""), r"row 4, column B \(Latitude\): the coordinate is missing"),
        (changed(ORDERS, "52.24", "NaN"), "row 4, column B .*'NaN'"),
        (changed(ORDERS, "52.24", "5224"), "row 4, column B .*between -90 and 90"),
        (changed(ORDERS, "52.24,10.4875", "0,0"), "row 4, column B .*ocean"),
        (changed(ORDERS, ",4,", ",-4,"), "row 4, column D .*negative"),
        (changed(ORDERS, ",4,", ",four,"), "row 4, column D .*'four' is not a number"),
        (changed(ORDERS, "8:30", "8.30"), "row 3, column E .*not clear as a time"),
        (changed(ORDERS, "8:30", "830"), "row 3, column E .*not clear as a time"),
        (changed(ORDERS, "16:15", "4:15"), "row 4, column F .*closes before it opens"),
        (ORDERS.replace("8:30", "2026-03-02 8:30").replace("13:00", "2026-03-03 13:00"), "row 4.*one day"),
        (ORDERS.replace(" (min)", "").replace(",5\n", ",300\n"), "row 4, column G .*needs a unit"),
        (changed(ORDERS, ",5\n", ",10:00\n"), "row 4, column G .*hours or minutes"),
        (changed(ORDERS, "2.5,8", "2,5,8"), "row 3, column H: 8 cells under 7 headings"),
        (changed(ORDERS, "Café", '"Café'), "row 3: a cell's quote is not closed"),
        (changed(ORDERS, "Süd", "Süßöl").encode() + b"\xe9", "line 5: not utf-8"),
        (ORDERS[:-12], "row 4: .*cut short"),
        (with_column("ID", 1, 7, 7), r"row 4, column H \(ID\): the id '7' is repeated from row 3"),
        (with_column("Lat", 1, 2, 3), "columns B .* and H .* may both be the latitude"),
        (changed(ORDERS, "Latitude", "Street"), "do not include Latitude and Longitude"),
        (changed(ORDERS, "Depot", "Yard"), "there is no depot"),
        (
            workbook(Orders=[*TYPED, ["Bar", 52, 10, "=1+1"]]),
            "sheet 'Orders', row 5, column D .*no result yet",
        ),
        (workbook("F3:F4", Orders=TYPED), "row 4, column F .*merged"),
        (workbook(Monday=TYPED, Tuesday=TYPED), "choose one with --sheet"),
        (workbook(Orders=TYPED)[:900], "damaged"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "workbook",
)
def test_faults_name_row_and_column(text, message):
    with pytest.raises(InputError, match=f"^tiny.txt.*{message}"):
        read_text(text)


def test_an_order_may_be_called_total():
    assert read_text(ORDERS + "Total,52.2,10.4,1,,,\n").names[-1] == "Total"


def test_columns_and_sheets_can_be_chosen():
    text = with_column(
        "Weight", "", 1, 2, text=ORDERS.replace("Demand", "Bags").replace("Service (min)", "Halt")
    )
    problem = read_text(text, columns=["demand=bags", "service (s)=Halt", "ignore=Weight"], capacity=9)
    assert (problem.demands.tolist(), problem.service[1]) == ([[0], [2.5], [4]], 10)
    with pytest.raises(InputError, match="no column headed 'sacks'"):
        read_text(text, columns=["demand=Sacks"])
    assert len(read_text(workbook(Monday=TYPED, Tuesday=TYPED[:3]), sheet="tuesday").stops) == 1


def test_depots_by_type_name_or_coordinates():
    yard = changed(ORDERS, "Depot", "Yard")
    assert read_text(with_column("Type", "", "", "depot", text=yard)).depots == (2,)
    assert read_text(yard, depot="yard").depots == (0,)
    for depot in ("52.3, 10.6", (52.3, 10.6)):
        problem = read_text(yard, depot=depot)
        assert (problem.coordinates[0].tolist(), problem.stops.tolist()) == ([10.6, 52.3], [1, 2, 3])
    assert any("latitude comes first" in text for text in read_text(yard, depot="10.6,52.3").warnings)


def test_several_windows_skills_priorities_pickups_and_ids():
    text = (
        'Id,Lat,Lon,Time window,Skills,Priority,Returns\n007,52,10,"14:00-0:00; 8-9:30","Cold, Lift",high,2\n'
    )
    problem = read_text(text + "8,52,11,-,,,\n", depot="52,10.5", capacity=5)
    assert problem.windows[1:].tolist() == [[[28800, 34200], [50400, 86400]], [[0, math.inf]] * 2]
    assert (problem.ids[1:], problem.skills[1]) == (("007", 8), {"cold", "lift"})
    assert (problem.priorities[1], problem.pickups[1, 0]) == (2, 2)


def test_x_and_y_are_plain_numbers_or_kilometres():
    text = "name,x,y,ready time,due date,service\ndepot,0,0,,,\na,30,40,{},{},5\n"
    assert Plan(read_text(text.format(60, 480)), [[1]]).duration == 105
    by_clock = Plan(read_text(text.format("8:00", "9:00"), speed=50), [[1]])
    assert (by_clock.duration, by_clock.cost) == pytest.approx((2 * 3600 + 300, 100))


def test_a_fleet_with_all_its_columns():
    fleet = """Vehicle;Count;Max load;Shift;Skills;Fixed cost;Cost per km;Cost per hour;Max stops;Range (km);\
Max hours;Break;Break window;Start;End
    Van;3;9;8:00-16:00;Cold;30;0,5;36;20;150;7,5;30;11:30-13:00;Depot;Kiosk
    Broken;0;9
    Bike;;2
    Ask the office for more
    """
    van, bike = with_fleet(fleet).vehicles
    assert (van.name, van.count, van.capacity, van.window, van.skills) == (
        "Van",
        3,
        (9,),
        (28800, 57600),
        {"cold"},
    )
    assert (van.fixed_cost, van.distance_cost, van.duration_cost) == pytest.approx((30, 0.0005, 0.01))
    assert (van.max_stops, van.max_distance, van.max_duration, van.start, van.end) == (
        20,
        150_000,
        27000,
        0,
        2,
    )
    assert (van.breaks[0].duration, van.breaks[0].windows) == (1800, ((41400, 46800),))
    assert (bike.count, bike.capacity, bike.distance_cost, bike.end) == (1, (2,), 0.001, 0)


def test_a_fleet_on_another_sheet_with_its_own_depots():
    fleet = [["Name", "Capacity", "Lat", "Lon"], ["North", 5, 52.4, 10.5], ["Home", 6]]
    problem = read_text(workbook(Sheet1=fleet, Sheet2=TYPED))
    assert [problem.coordinates[vehicle.start, 1] for vehicle in problem.vehicles] == [52.4, 52.25]


def test_loads_are_paired_by_name_or_unit():
    orders = with_column("Volume (m³)", "", 1, 2, text=changed(ORDERS, "Demand", "Weight (kg)"))
    for header in ("Max volume,Max weight", "Capacity (m3),Weight capacity"):
        assert with_fleet(f"{header}\n3,900\n", orders).vehicle(0).capacity == (900, 3)
    assert with_fleet("Capacity (m3),Capacity (kg)\n3,900\n", orders).vehicle(0).capacity == (900, 3)
    assert with_fleet("Max weight (t),Max volume (l)\n0.9,3000\n", orders).vehicle(0).capacity == (900, 3)
    assert read_text(orders, capacity="900,3").vehicle(0).capacity == (900, 3)
    for fleet, message in (("Capacity\n9\n", "not clear whether"), ("Max weight (l)\n1\n", "use one unit")):
        with pytest.raises(InputError, match=message):
            with_fleet(fleet, orders)
    with pytest.raises(InputError, match="one number for each"):
        read_text(orders, capacity=900)


@pytest.mark.parametrize(
    ("fleet", "options", "message"),
    [
        ("Name,Capacity\n", {}, "there are no vehicles"),
        ("Name,Count\nVan,1.5\n", {}, "fleet.csv, row 2, column B .*whole number"),
        ("Name,Depot\nVan,Moon\n", {}, "fleet.csv, row 2, column B .*'Moon' is the name or id of no rows"),
        ("Name,Capacity\nVan,9\n", {"vehicles": 2}, "--vehicles does not apply"),
        ("Name,Capacity\nVan,9\nSpare,\n", {}, "row 3, column B .*capacity is missing"),
        ("hello\n", {}, "no header of a fleet"),
    ],
)
def test_faults_in_a_fleet(fleet, options, message):
    with pytest.raises(InputError, match=message):
        with_fleet(fleet, **options)


def test_damage_anywhere_gives_a_problem_or_an_input_error():
    cells = [found.span() for found in re.finditer(r"[^,\n]+", ORDERS)]
    damaged = [
        ORDERS[:a] + swap + ORDERS[b:] for a, b in cells for swap in ("", "inf", "-1", "1e300", '"', "x")
    ]
    for text in [*damaged, *(ORDERS[:end] for end in range(len(ORDERS)))]:
        try:
            assert read_text(text).size
        except InputError as error:
            assert str(error).startswith("tiny.txt")
