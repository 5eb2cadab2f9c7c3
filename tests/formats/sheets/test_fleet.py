import pytest

from tests.formats.sheets.tables import read_sheet, warned
from tourmarket.model.errors import InputError
from tourmarket.model.plan import Plan


def vehicle(**cells):
    return read_sheet(fleet={heading: [cell] for heading, cell in cells.items()}).vehicle(0)


def test_a_fleet_is_known_by_its_words():
    van = vehicle(
        Kennzeichen="FL 1", Schichtbeginn="7:00", vehicle_end="15:00", MaxOrderCount=9, Fixkosten=30
    )
    assert (van.name, van.window, van.max_stops, van.fixed_cost) == ("FL 1", (25200, 54000), 9, 30)


@pytest.mark.parametrize(
    ("cells", "windows"),
    [
        ({"break_start": "12:00", "break_end": "12:30"}, (43200, 43200)),
        ({"Lunch": "12:00-12:30"}, (43200, 43200)),
        ({"Break earliest": "12:00", "Break latest": "13:00", "Break": 30}, (43200, 46800)),
    ],
)
def test_breaks(cells, windows):
    (rest,) = vehicle(**cells).breaks
    assert (rest.duration, rest.windows) == (1800, (windows,))


def test_driving_breaks_and_overtime():
    van = vehicle(**{"Break after": "4:30", "Break": 45, "Regular hours": 8, "Overtime per hour": 36})
    assert (van.driving_break, van.breaks, van.regular_duration) == ((16200, 2700), (), 28800)
    assert van.overtime_cost == pytest.approx(0.01)
    with pytest.raises(InputError, match="length is missing"):
        vehicle(**{"Break after": 4})
    with pytest.raises(InputError, match="'Regular hours' are missing"):
        vehicle(**{"Overtime cost": 9})


@pytest.mark.parametrize(
    ("heading", "cell", "reloads"),
    [("Max trips", 3, 2), ("Reloads", 1, 1), ("Second trip", "yes", 1), ("Can reload", "yes", None)],
)
def test_second_trips(heading, cell, reloads):
    problem = read_sheet({"Demand": [4, 4]}, fleet={"Capacity": [5], heading: [cell]})
    assert problem.vehicle(0).max_reloads == reloads
    assert Plan(problem, [[1, 0, 2]]).feasible and not Plan(problem, [[1, 2]]).feasible


@pytest.mark.parametrize("cells", [{"Return to depot": "no"}, {"Open route": "yes"}, {"End": "last stop"}])
def test_open_routes(cells):
    assert (vehicle(**cells).start, vehicle(**cells).end) == (0, None)


def test_a_guessed_start_that_names_no_place_is_only_warned_of():
    problem = read_sheet({"Type": ["hub", "shop"]}, fleet={"Name": ["Van"], "Location": ["Vaduz"]})
    assert problem.depots == (0,) and warned(problem, "'Location' looks like a rule")


def test_ends_of_their_own():
    problem = read_sheet(fleet={"Start": ["47.0001, 9.4001"], "End lat": [47.2], "End lon": [9.6]})
    van = problem.vehicle(0)
    assert problem.coordinates[[van.start, van.end]].tolist() == [[9.4001, 47.0001], [9.6, 47.2]]


def test_a_stop_is_tied_to_the_vehicle_or_driver_that_it_names():
    fleet = {"Name": ["Van A", "Van B", "Bike"], "Driver": ["Early shift", "Late shift"], "Count": [1, 1, 2]}
    problem = read_sheet({"Driver": ["van b", "Early shift", "Bike", "Tram"]}, fleet=fleet)
    assert [one.tied for one in problem.vehicles] == [(2,), (1,), ()]
    assert problem.skills[3] == problem.vehicles[2].skills != problem.vehicles[0].skills
    assert problem.details["Driver"][1] == "van b" and warned(problem, "row 6", "no 'Tram'")
    assert warned(read_sheet({"Driver": ["Van B"]}), "'Driver' looks like a rule")


@pytest.mark.parametrize("blank", ["", "n/a"])
def test_a_blank_price_stands_out(blank):
    assert warned(read_sheet(fleet={"Name": "AB", "Cost per km": [0.4, blank]}), "row 3", "1 per km")


def test_a_speed_counts_in_straight_lines_and_a_profile_does_not():
    problem = read_sheet(fleet={"Speed (km/h)": [20], "Profile": ["bike"]}, speed=40)
    assert problem.vehicle(0).speed_factor == 0.5 and warned(problem, "'Profile' counts only with --map")


def test_dated_shifts_follow_the_day():
    fleet = {"Name": "AB", "Shift start": ["2027-03-01 8:00", "2027-03-02 9:00"]}
    (van,) = read_sheet({"Date": ["2027-03-02"] * 2}, fleet=fleet).vehicles
    assert (van.name, van.window[0]) == ("B", 32400)
