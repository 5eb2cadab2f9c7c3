import math
import re
import tracemalloc
import warnings

import numpy as np
import pytest

from tests.support.sheets import LI_LIM, SOLOMON, VRPLIB, changed, content, read_text
from tourmarket.model.errors import InputError, InputWarning
from tourmarket.model.plan import Plan

MATRIX = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6.5], [3, 5, 6.5, 0]])
LAYOUTS = {
    "FULL_MATRIX": "0 1 2 3 1 0 4 5 2 4 0 6.5 3 5 6.5 0",
    "UPPER_ROW": "1 2 3 4 5 6.5",
    "LOWER_COL": "1 2 3 4 5 6.5",
    "LOWER_ROW": "1 2 4 3 5 6.5",
    "UPPER_COL": "1 2 4 3 5 6.5",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6.5 0",
    "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 6.5 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6.5 0",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6.5 0",
}


def explicit(numbers, layout="FULL_MATRIX", size=3):
    head = f"TYPE: ATSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
    return f"{head}EDGE_WEIGHT_SECTION\n{numbers}\n"


def two_points(kind, a, b, keys=""):
    return f"TYPE: TSP\nDIMENSION: 2\n{keys}EDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {a}\n2 {b}\n"


def extended(sections, text=VRPLIB):
    return changed(text, "EOF", sections)


@pytest.mark.parametrize("width", [1, 4, 7, 100])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_matrices_are_read_by_count(layout, width):
    words = LAYOUTS[layout].split()
    lines = "\n".join(" ".join(words[at : at + width]) for at in range(0, len(words), width))
    assert (read_text(explicit(lines, layout, 4)).profiles["default"].distances == MATRIX).all()


def test_a_matrix_on_one_very_long_line():
    matrix = np.random.default_rng(1).integers(1, 10**6, (450, 450)) * (1 - np.eye(450, dtype=int))
    problem = read_text(explicit(" ".join(map(str, matrix.ravel().tolist())), size=450))
    assert (problem.profiles["default"].distances == matrix).all()


def test_an_asymmetric_tour_has_one_vehicle_and_huge_cells_do_not_overflow():
    problem = read_text(explicit("9999 1 2147483647\n2147483647 9999 2\n3 2147483647 9999"))
    assert problem.fleet_size == 1
    assert Plan(problem, [[1, 2]]).cost == 6
    assert Plan(problem, [[2, 1]]).cost == 3 * 2147483647


@pytest.mark.parametrize(
    ("kind", "a", "b", "keys", "distance"),
    [
        ("EUC_2D", "0 0", "2.5 0", "", 3),
        ("EUC_3D", "0 0 0", "2 3 6", "", 7),
        ("CEIL_2D", "0 0", "1 1", "", 2),
        ("FLOOR_2D", "0 0", "2 2", "", 2),
        ("FLOOR_2D", "0 0", "2 2", "SCALE: 10\n", 2.8),
        ("EXACT_2D", "0 0", "1 1", "SCALE: 1000\n", math.sqrt(2)),
        ("MAN_2D", "0 0", "3 -4", "", 7),
        ("MAX_3D", "0 0 0", "3 -4 1", "", 4),
        ("ATT", "0 0", "30 40", "", 16),  # the root of 250, rounded up
        ("GEO", "0 0", "0 1.30", "", 167),  # one and a half degrees of 111.3 km, rounded up
    ],
)
def test_weight_types(kind, a, b, keys, distance):
    assert Plan(read_text(two_points(kind, a, b, keys)), [[1]]).cost == pytest.approx(2 * distance)


def test_rounding_is_overridden_and_its_distortion_is_warned_of():
    text = two_points("EUC_2D", "0 0", "0.25 0")
    with pytest.warns(InputWarning, match="--rounding none"):
        assert Plan(read_text(text), [[1]]).cost == 0
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert Plan(read_text(text, rounding="none"), [[1]]).cost == 0.5
        assert read_text(VRPLIB).rounding == "round"
        assert read_text(SOLOMON).rounding == read_text(LI_LIM).rounding == "none"


@pytest.mark.parametrize("sample", [VRPLIB, SOLOMON, LI_LIM], ids=["vrplib", "solomon", "li-lim"])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("_SECTION", "_SECTION :"),
        lambda text: text.replace(" : ", "="),
        lambda text: text.replace("EOF\n", "").rstrip(),
        lambda text: text.replace(" ", "\t"),
        lambda text: text.replace(" ", "\xa0"),
        lambda text: "\n\n" + text.replace("\n", " \n\n  "),
        lambda text: "# exported\n" + text,
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.lower(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
    ],
)
def test_ways_of_saving_give_the_same_problem(sample, save):
    assert content(read_text(save(sample))) == content(read_text(sample))


def test_keys_and_rows_in_another_order():
    text = "CAPACITY : 10\n" + changed(VRPLIB, "CAPACITY : 10\n", "")
    text = changed(changed(text, "DIMENSION : 4\n", ""), "EOF", "DIMENSION : 4")
    text = changed(text, "1 0 0\n2 30 40\n", "2 30 40\n1 0 0\n")
    assert content(read_text(text)) == content(read_text(VRPLIB))


def test_nodes_that_count_from_zero():
    text = re.sub(r"(?m)^\d", lambda digit: str(int(digit[0]) - 1), VRPLIB)
    assert content(read_text(text)) == content(read_text(VRPLIB))


def test_a_depot_that_is_not_first_and_several_depots():
    text = changed(changed(VRPLIB, "1\n-1", "3 1 -1"), "3 5\n", "3 0\n")
    with pytest.warns(InputWarning, match="all vehicles start at the first depot"):
        problem = read_text(text)
    assert (problem.depots, problem.stops.tolist(), problem.vehicle(1).start) == ((2, 0), [1, 3], 2)
    problem = read_text(extended("VEHICLES_DEPOT_SECTION\n1 1\n2 3", text))
    assert [(v.start, v.end, v.window) for v in problem.vehicles] == [(0, 0, (0, 1000)), (2, 2, (20, 300))]


def test_fractions_and_large_times_are_kept():
    problem = read_text(changed(changed(VRPLIB, "2 4\n", "2 4.25\n"), "10 200", "4000000010.5 4000000200"))
    assert (problem.demands[1, 0], problem.windows[1, 0, 0]) == (4.25, 4000000010.5)


@pytest.mark.parametrize("rows", ["1 5 5", "1 5 5\n2 5 5", "1 5 5\n2 9 9\n3 9 9"])
def test_no_stops_and_stops_at_one_place(rows):
    size = rows.count("\n") + 1
    problem = read_text(f"DIMENSION: {size}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{rows}")
    assert Plan(problem, [range(1, size)]).cost == (12 if size == 3 else 0)


def test_distance_caps_the_duration_with_service():
    problem = read_text(extended("DISTANCE: 105\nSERVICE_TIME: 6"))
    assert problem.service.tolist() == [0, 6, 6, 6]
    assert [fault.cause for fault in Plan(problem, [[1]]).violations] == ["max_duration"]


def test_sections_for_vehicles_merge_equal_neighbours_only():
    sections = """CAPACITY_SECTION\n1 10\n2 10\n4 10\n3 20
    VEHICLES_FIXED_COST: 7\nVEHICLES_MAX_DISTANCE: 900\nVEHICLES_MAX_RELOADS: 2
    VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 1\n2 1\n3 1.5\n4 1
    VEHICLES_MAX_DURATION_SECTION\n1 500\n2 500\n3 600\n4 500
    VEHICLES_RELOAD_DEPOT_SECTION\n1\n2\n3 1\n4
    VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 3\n2 2 3\n3 4\n4 2 3"""
    small, large, last = read_text(extended(sections, changed(VRPLIB, "VEHICLES : 2\n", ""))).vehicles
    assert (small.count, large.count, last.count) == (2, 1, 1)
    assert (small.capacity, small.allowed, small.reload_depots, small.max_duration) == (
        (10,),
        (1, 2),
        (),
        500,
    )
    assert (large.capacity, large.allowed, large.reload_depots, large.distance_cost) == (
        (20,),
        (3,),
        (0,),
        1.5,
    )
    assert (last.fixed_cost, last.max_distance, last.max_reloads) == (7, 900, 2)


def test_sections_for_stops():
    column = "\n1 0\n2 3\n3 0\n4 1\n"
    names = ("PRIZE", "RELEASE_TIME", "SERVICE_TIME", "BACKHAUL")
    sections = (
        "".join(f"{name}_SECTION{column}" for name in names) + "MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 2 4"
    )
    problem = read_text(extended(sections))
    for values in (problem.prizes, problem.release, problem.service, problem.pickups[:, 0]):
        assert values.tolist() == [0, 3, 0, 1]
    assert (problem.groups, problem.backhauls) == (((1, 3),), ())
    ordered = read_text(extended(sections, changed(VRPLIB, "VRPTW", "VRPB")))
    assert (ordered.backhauls, ordered.backhaul_only_routes) == ((1, 3), False)


def test_backhauls_as_a_list_of_ids():
    problem = read_text(extended("BACKHAUL_SECTION\n2 4 -1", changed(VRPLIB, "VRPTW", "VRPBTW")))
    assert (problem.backhauls, problem.backhaul_only_routes) == ((1, 3), True)
    assert (problem.demands[:, 0].tolist(), problem.pickups[:, 0].tolist()) == ([0, 0, 5, 0], [0, 4, 0, 6])


def test_pickup_and_delivery_section_holds_amounts_or_pairs():
    head = "DIMENSION: 3\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: EXACT_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n3 2 2\n"
    head += "PICKUP_AND_DELIVERY_SECTION\n1 0 0 99 0 0 0\n"
    amounts = read_text(f"TYPE: VRPSPDTW\n{head}2 0 5 50 7 3 1\n3 0 0 60 7 0 2\n")
    assert (amounts.pickups[:, 0].tolist(), amounts.demands[:, 0].tolist()) == ([0, 3, 0], [0, 1, 2])
    pairs = read_text(f"TYPE: PDPTW\n{head}2 -4 5 50 7 3 0\n3 4 0 60 7 0 2\n")
    assert (pairs.shipments, pairs.demands.any()) == (((2, 1, (4,)),), False)
    assert (pairs.windows[1, 0].tolist(), pairs.service[1]) == ([5, 50], 7)


def test_open_routes():
    assert Plan(read_text(changed(VRPLIB, "VRPTW", "OVRP")), [[1]]).cost == 50


def test_solomon_and_li_lim():
    solomon, pairs = read_text(SOLOMON), read_text(LI_LIM)
    assert (solomon.fleet_size, solomon.vehicle(0).capacity, solomon.vehicle(0).window) == (
        2,
        (10,),
        (0, 1000),
    )
    assert (solomon.demands[:, 0].tolist(), solomon.service.tolist()) == ([0, 4, 5], [0, 5, 5])
    assert (pairs.shipments, pairs.demands.any()) == (((2, 1, (4,)),), False)


def test_options_change_a_fleet_or_are_refused():
    vehicle = read_text(VRPLIB, vehicles=3, capacity="15").vehicle(0)
    assert (vehicle.count, vehicle.capacity) == (3, (15,))
    with pytest.raises(InputError, match="--depot does not apply"):
        read_text(VRPLIB, depot="1,1")
    with pytest.raises(InputError, match="whose vehicles differ"):
        read_text(extended("CAPACITY_SECTION\n1 10\n2 20"), vehicles=3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", " is empty"),
        (b"\x89PNG\x00\x00\x01\x02", "not a text file"),
        (b"\x1f\x8b\x08\x00", "compressed"),
        ("Dear planner\nhello", "not a VRPLIB, Solomon"),
        ('{"jobs": [', "line 1, column 11"),
        ("[" * 100_000, "deep"),
        (VRPLIB[: VRPLIB.index("80")], "line 10: NODE_COORD_SECTION: expected 3 numbers, found 2"),
        (VRPLIB[: VRPLIB.index("4 6")], "line 12: DEMAND_SECTION: 3 rows for 4 nodes; node 4 is missing"),
        (VRPLIB[: VRPLIB.index("DEMAND")], "calls for a DEMAND_SECTION"),
        (VRPLIB[: VRPLIB.index("TIME_W")], "calls for a TIME_WINDOW_SECTION"),
        (changed(VRPLIB, "60 80", "NaN 80"), "line 10: .*NaN"),
        (changed(VRPLIB, "60 80", "60,5 80"), "line 10: .*'60,5' is not a number"),
        (changed(VRPLIB, "3 5", "3 -5"), "line 15: .*negative"),
        (changed(VRPLIB, "20 300", "300 20"), "line 20: .*closes before it opens"),
        (changed(VRPLIB, "3 60", "2 60"), "line 10: .*node 2 is repeated"),
        (changed(VRPLIB, "1\n-1", "9\n-1"), "line 23: .*no node 9"),
        (changed(VRPLIB, "VEHICLES : 2", "VEHICLES : 0"), "no vehicles"),
        (changed(VRPLIB, "VEHICLES : 2", "VEHICLES : 2.5"), "line 4: VEHICLES: .*whole number"),
        (changed(VRPLIB, "EUC_2D", "XRAY1"), "line 6: .*XRAY1 is not supported"),
        (changed(VRPLIB, "VRPTW", "SOP"), "line 2: TYPE: SOP is not supported"),
        (extended("CAPACITY : 11"), "line 25: CAPACITY: stands on line 5 already"),
        (extended("RISK_THRESHOLD : 5"), "line 25: RISK_THRESHOLD: not supported"),
        (extended("FIXED_EDGES_SECTION\n1 2\n-1"), "line 25: FIXED_EDGES_SECTION: not supported"),
        (extended("VEHICLES_DEPOT_SECTION\n1 1\n2 2"), "line 27: .*not in DEPOT_SECTION"),
        (extended("CAPACITY_SECTION\n1 5"), "vehicle 2 is missing"),
        (VRPLIB + "DISTANCE : 5", "line 25: EOF: the file goes on"),
        (explicit("0 1 2\n1 0 -3\n2 3 0"), "line 7: .*negative"),
        (explicit("0 1 2\n1 0 3\n2 3"), "line 5: .*takes 9 numbers, found 8"),
        (SOLOMON[:-12], "line 12: expected 7 numbers, found 5; is the file cut short"),
        (SOLOMON[: SOLOMON.index("    0  ")], "ends before its customers"),
        (changed(SOLOMON, "    2     60", "    1     60"), "line 12: customer 1 is repeated"),
        (changed(SOLOMON, "    2     60", "    3     60"), "customer 2 is missing"),
        (changed(SOLOMON, "20     300", "400     300"), "line 12: the window closes"),
        (changed(SOLOMON, "  2         10", "  0  10"), "line 5: .*no vehicles"),
        (LI_LIM[: LI_LIM.index("2\t60")], "line 3: the other end of the pair is not in the file"),
        (changed(LI_LIM, "-4", "-3"), "line 3: the delivery does not undo"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_faults_name_file_line_and_cause(text, message):
    with pytest.raises(InputError, match=f"^tiny.txt.*{message}"):
        read_text(text)


@pytest.mark.parametrize(
    "text", [changed(VRPLIB, ": 4", ": 2000000000"), explicit("0 1 2", size=2_000_000_000)]
)
def test_a_huge_dimension_is_refused_in_little_memory(text):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="2000000000 nodes"):
            read_text(text)
        assert tracemalloc.get_traced_memory()[1] < 10 << 20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("sample", [VRPLIB, SOLOMON, LI_LIM], ids=["vrplib", "solomon", "li-lim"])
def test_damage_anywhere_gives_a_problem_or_an_input_error(sample):
    words = [found.span() for found in re.finditer(r"\S+", sample)]
    swaps = ("", "inf", "-1", "1e300", "x", "0.5")
    damaged = [sample[:start] + swap + sample[end:] for start, end in words for swap in swaps]
    for text in [*damaged, *(sample[:end] for end in range(len(sample)))]:
        try:
            assert read_text(text).size
        except InputError as error:
            assert str(error).startswith("tiny.txt")
