"""What an input costs follows what it holds, and past a limit it is refused."""

import io
import struct
import tracemalloc
import zipfile
from contextlib import contextmanager

import numpy as np
import pytest
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from tests.formats.test_sheets import TYPED, workbook
from tests.support.sheets import ORDERS, content, read_text
from tourmarket import InputError, Plan, Problem, Vehicle
from tourmarket.client.config import read_config
from tourmarket.formats import sol
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.compile.customers import has_tight_windows
from tourmarket.outputs.sol import render
from tourmarket.proto.documents import DOCUMENTS, load

SHEET = "xl/worksheets/sheet1.xml"
BOOK = workbook(Orders=[["Monday"], *TYPED])
END = "</sheetData>"


@contextmanager
def within(megabytes):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < megabytes * 2**20
    finally:
        tracemalloc.stop()


def edited(old, new, part=SHEET):
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(BOOK)) as book, zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as out:
        assert old.encode() in book.read(part)
        for name in sorted(book.namelist(), key=part.__eq__):
            data = book.read(name)
            out.writestr(name, data.replace(old.encode(), new.encode()) if name == part else data)
    return output.getvalue()


def merged(cells):
    return END, f'{END}<mergeCells><mergeCell ref="{cells}"/></mergeCells>'


VAST = {
    "merged title": merged("A1:XFD1"),
    "merged rest": merged("A9:XFD1048576"),
    "dimension": ('ref="A1:G5"', 'ref="A1:XFD1048576"'),
    "styled corner": (END, f'<row r="1048576"><c r="XFD1048576" s="1"/></row>{END}'),
    "styled edge": (END, "".join(f'<row r="{n}"><c r="XFD{n}" s="1"/></row>' for n in range(9, 2000)) + END),
    "last order far down": ('<row r="5"', '<row r="4000000000"'),
    "link on every cell": (END, f'{END}<hyperlinks><hyperlink ref="A1:XFD1048576"/></hyperlinks>'),
}


@pytest.mark.parametrize("way", VAST)
def test_blank_parts_of_a_workbook_cost_nothing(way):
    data, expected = edited(*VAST[way]), content(read_text(BOOK))
    with within(10):
        assert content(read_text(data)) == expected


def test_shared_strings_rich_text_and_computed_formulas_are_read():
    cells = '<c t="s"><v>1</v></c><c><f>50+2</f><v>52</v></c><c t="str"><f>A1</f><v>10.4</v></c>'
    rich = '<c t="inlineStr"><is><r><t>Ba</t></r><r><t>r</t></r><rPh><t>no</t></rPh></is></c>'
    output = io.BytesIO()
    given = edited(END, f"<row>{cells}</row><row>{rich}<c><v>52</v></c><c><v>1E1</v></c></row>{END}")
    listed = f'<Override PartName="/xl/strings.xml" ContentType="{SHARED_STRINGS}"/><Override'
    with zipfile.ZipFile(io.BytesIO(given)) as book, zipfile.ZipFile(output, "w") as out:
        for name in book.namelist():
            out.writestr(name, book.read(name).replace(b"<Override", listed.encode(), 1))
        strings = "<si><t>Unused</t></si><si><t> Inn </t></si>"
        out.writestr("xl/strings.xml", f'<sst xmlns="{SHEET_MAIN_NS}">{strings}</sst>')
    problem = read_text(output.getvalue())
    assert problem.names[-2:] == ("Inn", "Bar")
    assert problem.coordinates[-2:].tolist() == [[10.4, 52], [10, 52]]


def test_far_cells_keep_their_row_and_column_in_messages():
    cells = '<row r="900000"><c r="A900000"><v>1</v></c><c r="XFD900000"><v>1</v></c></row>'
    with pytest.raises(InputError, match=r"row 900000, column C .*missing"):
        read_text(edited(END, cells + END))
    with pytest.warns(UserWarning) as notices:
        read_text(edited('<row r="5">', '<row r="5"><c r="XFD5"><v>1</v></c>'))
    assert any(str(notice.message).endswith("Not used: column XFD") for notice in notices)


def test_cells_strewn_over_a_sheet_are_refused():
    wide = "<row>" + "<c><v>1</v></c>" * 3000 + "</row>"
    with pytest.raises(InputError, match="too far apart"):
        read_text(edited(END, wide + '<row><c r="XFD9"><v>1</v></c></row>' * 1000 + END))


@pytest.mark.parametrize(("old", "part"), [(END, SHEET), ("</styleSheet>", "xl/styles.xml")])
def test_a_zip_bomb_is_refused_unopened(old, part):
    data = edited(old, "<row/>" * 3_000_000 + old, part)
    with within(5), pytest.raises(InputError, match="unpacks to more than 4 MB"):
        read_text(data)


def test_a_part_that_understates_its_size_is_not_unpacked():
    data = bytearray(edited(END, " " * 20_000_000 + END))
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, 1000)
    with within(5), pytest.raises(InputError, match="damaged"):
        read_text(bytes(data))


def test_xml_entities_are_refused():
    with pytest.raises(InputError, match="declares a document type"):
        read_text(edited("<worksheet", '<!DOCTYPE worksheet [<!ENTITY a "b">]><worksheet'))


def test_a_wide_header_does_not_widen_the_rows():
    header, body = ORDERS.split("\n", 1)
    text = header + "," * 10_000 + "\n" + body + "Stop,52.2,10.4\n" * 1000
    with within(10):
        assert read_text(text).size == 1003


def one_busy_stop(stops, windows):
    rows = [None, [(10 * n, 10 * n + 5) for n in range(windows)], *[(0, 9000)] * (stops - 1)]
    return {"coordinates": np.ones((stops + 1, 2)), "vehicles": Vehicle(), "windows": rows}


def test_one_stop_with_very_many_windows_is_refused_at_once():
    fields = one_busy_stop(10_000, 1000)
    with within(5), pytest.raises(InputError, match=r"windows\[1\] has 1,000 windows.* may have 401"):
        Problem(**fields)


def test_filled_windows_are_held_once_by_the_problem_and_once_by_the_kernel():
    fields = one_busy_stop(1000, 1000)
    with within(2.7 * 16):
        problem = Problem(**fields)
        instance = compile_problem(problem)
        assert not has_tight_windows(instance)
        assert Plan(problem, [[1, 2]]).feasible
    assert problem.windows.shape == (1001, 1000, 2)


def test_a_stored_problem_opens_whatever_its_windows(monkeypatch):
    problem = Problem(**one_busy_stop(20, 20))
    monkeypatch.setattr("tourmarket.model.windows.MOST_FILLED", 0)
    assert np.array_equal(load(Problem, DOCUMENTS.encode(problem)).windows, problem.windows)


def test_a_capacity_cannot_widen_every_stop_without_bound():
    with pytest.raises(InputError, match="capacity has 5,000 dimensions"):
        Problem(coordinates=np.ones((5000, 2)), vehicles=Vehicle(capacity=[1] * 5000))


@pytest.mark.parametrize(("count", "lines"), [(3, 5), (10_000_000, 3), (2_000_000_000, 3)])
def test_a_vast_fleet_gets_no_line_for_each_idle_vehicle(count, lines):
    problem = Problem(coordinates=np.ones((3, 2)), vehicles=[Vehicle(count=count), Vehicle(fixed_cost=1)])
    text = render(Plan(problem, {0: [1], count: [2]}))
    assert len(text.splitlines()) == lines
    assert sol.parse(text, "plan.sol", problem) == {0: [1], count: [2]}


@pytest.mark.parametrize(
    ("text", "message"),
    [("a." * 20_000 + "a = 1", "20 parts"), ('"#".' * 99 + "a = 1", "20 parts"), ("#" * 2**20, "characters")],
    ids=["bare", "quoted", "long"],
)
def test_configs_have_limits(tmp_path, text, message):
    (tmp_path / "config.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_config(tmp_path / "config.toml")


def test_dots_in_a_configs_values_and_comments_are_no_key(tmp_path):
    hosts = "a." * 99
    (tmp_path / "config.toml").write_text(f'hosts = "{hosts}"  # {hosts}\n[parameters]\nx = {[0.5] * 99}')
    assert read_config(tmp_path / "config.toml")["hosts"] == hosts
