import csv

import pytest

from tests.roads.addresses.valley import at
from tourmarket import InputError, InputWarning
from tourmarket.roads.addresses import Query, locate, locating

QUERIES = [
    Query(2, "Mühlgasse 3"),
    Query(3, "Hauptstraße 1"),
    Query(4, "Große Łąka 5"),
    Query(5, "mühlgasse 3"),
]


@pytest.fixture
def saved(valley, tmp_path):
    locate(QUERIES, map=valley, matches=tmp_path / "matches.csv")
    return tmp_path / "matches.csv"


def rows_of(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def edit(path, row, encoding="utf-8", delimiter=",", without=(), **cells):
    rows = [
        one | (cells if one["row"] == row else dict.fromkeys(cells.keys() - one, "")) for one in rows_of(path)
    ]
    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        columns = [column for column in rows[0] if column not in without]
        writer = csv.DictWriter(file, columns, delimiter=delimiter, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows)


def test_what_needs_a_look_comes_first_and_a_rerun_changes_nothing(saved, valley):
    rows = rows_of(saved)
    assert [(r["row"], r["status"]) for r in rows] == [("3", "doubtful"), ("4", "missing"), ("2 & 5", "sure")]
    assert rows[0]["position"] == "47.009000, 9.002600"
    before = saved.read_bytes()
    assert locate(QUERIES, map=valley, matches=saved) == locate(QUERIES, map=valley)
    assert saved.read_bytes() == before


@pytest.mark.parametrize(
    ("cells", "point"),
    [
        ({"correction": "OK"}, at(2, 10)),
        ({"correction": "Hauptstr. 1, Niederau"}, at(50, 10)),
        ({"correction": "47.5, 9.25"}, (9.25, 47.5)),
        ({"correction": "-47,5; -9,25"}, (-9.25, -47.5)),
        ({"position": "47.5 9.25"}, (9.25, 47.5)),
        ({"position": "47.5 9.25", "correction": "ok"}, (9.25, 47.5)),
        ({"match": "Hauptstraße 1, 7002 Niederau"}, at(50, 10)),
        ({"address": "Hauptstraße 1, Niederau"}, at(50, 10)),
    ],
)
def test_a_correction_outlasts_other_sheets_and_row_numbers(saved, valley, cells, point):
    edit(saved, "3", **cells)
    locate([Query(3, "Feldweg 6")], map=valley, matches=saved)
    for source in ({"map": valley}, {"map": valley}, {}):
        [match] = locate([Query(9, street="HAUPTSTRASSE", number="1")], matches=saved, **source)
        assert (match.point, match.doubt) == (point, "")


@pytest.mark.parametrize(
    ("encoding", "delimiter"), [("cp1252", ";"), ("cp1250", ";"), ("utf-16", "\t"), ("mac_roman", ",")]
)
def test_a_spreadsheet_may_save_it(saved, valley, encoding, delimiter):
    edit(saved, "4", encoding, delimiter, correction="Bödenweg 5", Note="+41 007, später")
    matches = locate(QUERIES, map=valley, matches=saved)
    assert (matches[2].point, matches[2].doubt) == (at(20, 20), "")
    assert matches[1].doubt
    [row] = [row for row in rows_of(saved, delimiter) if row["correction"]]
    assert (row["address"], row["correction"], row["Note"]) == (
        "Große Łąka 5",
        "Bödenweg 5",
        "'+41 007, später",
    )


def test_a_doubt_is_not_lost_with_the_key_or_the_map(saved, valley):
    assert locate(QUERIES, matches=saved)[1].doubt
    edit(saved, "3", without=["key"])
    assert locate(QUERIES, map=valley, matches=saved)[1].doubt


def test_a_position_typed_over_a_doubt_is_kept_without_the_key(saved, valley):
    edit(saved, "3", without=["key"], position="47.5, 9.25")
    assert locate(QUERIES, map=valley, matches=saved)[1].point == (9.25, 47.5)


@pytest.mark.parametrize("correction", ["ok", "147.5, 9.25", "47.5", "Nirgendweg 1"])
def test_a_useless_correction_is_reported_and_kept(saved, valley, correction):
    edit(saved, "4", correction=correction)
    match = locate(QUERIES, map=valley, matches=saved)[2]
    assert match.point is None and correction in match.doubt
    assert correction in [row["correction"] for row in rows_of(saved)]


def test_text_stays_text(valley, tmp_path):
    path, queries = tmp_path / "m.csv", [Query(2, '=SUM(1;2), "x"'), Query(3, "@home")]
    for _ in range(2):
        locate(queries, map=valley, matches=path)
        assert [row["address"] for row in rows_of(path)] == ['\'=SUM(1;2), "x"', "'@home"]


def test_a_correction_saved_during_the_lookup_survives(saved, valley, monkeypatch):
    look_up = locating._look_up
    with monkeypatch.context() as patch:
        patch.setattr(locating, "_look_up", lambda *a: edit(saved, "3", correction="ok") or look_up(*a))
        locate(QUERIES, map=valley, matches=saved)
    assert locate(QUERIES, map=valley, matches=saved)[1].doubt == ""


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name,address\nBakery,Mühlgasse 3\n", "not a file of matches"),
        ("address,correction\nA 1,B 2\na 1,C 3\n", "two corrections"),
        ("address,correction\nA 1,47.5, 9.25\n", "double quotes"),
        ('address,correction\nA 1,"B 2\nC 3,D 4\n', "quote"),
    ],
)
def test_a_file_that_cannot_be_understood_is_left_alone(valley, tmp_path, content, cause):
    path = tmp_path / "orders.csv"
    path.write_text(content, "utf-8")
    with pytest.raises(InputError, match=cause):
        locate(QUERIES, map=valley, matches=path)
    assert path.read_text("utf-8") == content


def test_a_file_that_cannot_be_written_costs_no_match(valley, tmp_path):
    with pytest.warns(InputWarning, match="not saved"):
        assert locate(QUERIES, map=valley, matches=tmp_path / "absent" / "m.csv")[0].point


def test_accents_that_saving_dropped_are_no_correction(valley, tmp_path):
    path, queries = tmp_path / "m.csv", [Query(2, "Długa 5, Oberau")]
    before = locate(queries, map=valley, matches=path)
    path.write_text(path.read_text("utf-8-sig").replace("ł", "l"), "ascii")
    assert before[0].doubt and locate(queries, map=valley, matches=path) == before


def test_the_later_of_two_edits_counts_and_two_at_once_are_refused(saved, valley):
    edit(saved, "3", correction="Hauptstr. 5, Oberau")
    locate(QUERIES, map=valley, matches=saved)
    edit(saved, "3", position="47.5, 9.25")
    assert locate(QUERIES, map=valley, matches=saved)[1].point == (9.25, 47.5)
    edit(saved, "3", position="47.6, 9.25", correction="Feldweg 6")
    with pytest.raises(InputError, match="two corrections"):
        locate(QUERIES, map=valley, matches=saved)
