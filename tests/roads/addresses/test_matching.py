import shutil

import pytest

from tests.roads.addresses.valley import at
from tourmarket import InputError
from tourmarket.roads.addresses import Query, locate, locating
from tourmarket.roads.addresses.query import metres

SURE = {
    "Hauptstraße 1, 7001 Oberau": (2, 10),
    "HAUPTSTR.1 OBERAU": (2, 10),
    "oberau haupt strasse nr. 1": (2, 10),
    "1 Hauptsrtasse, Obreau, Switzerland": (2, 10),
    "Hauptstr 1, CH-7002": (50, 10),
    "Hauptstr 1, Niederau": (50, 10),
    "Hauptstr 1, Hautrive": (2, 10),
    "Hauptstr 99, Oberau": (39, 10),
    "Hauptstr 77, Inselberg": (34, 34),
    "Hauptstrasse 12a, 7001": (8, 10),
    "Hauptstrasse 22, Oberau": (10, 10),
    "Hauptstrasse 20 - 24, Oberau": (10, 10),
    "Hauptstrasse 9/3, Oberau": (6, 10),
    "Bakery, Hauptstrasse 9, 2. Stock, Oberau": (6, 10),
    "Hauptstrasse 9 Top 4\n7001 Oberau": (6, 10),
    "Muehlg. 3": (3.1, 14.1),
    "MÃ¼hlgasse 3": (3.1, 14.1),
    "muhlgasse 7": (7.1, 14.1),
    "Hinterwald 4, Oberau": (10, 31),
    "St. Annapl. 2": (15, 5),
    "Bödenweg 5": (20, 20),
    "M?hlgasse 3, ring twice, Oberau": (3.1, 14.1),
    "Snakt Anna Pl. 2, Oberau": (15, 5),
    "Grenzweg 2, Aussenau": (60, 20),
    "Winkel 6, Oberau": (25, 20),
    "Feldweg 6": (12.5, 16),
    "Feldweg 40b": (5.5, 25),
    "gasthof loewen": (18, 12),
    "Markt24, Niederau": (52, 14),
    "4bis r. du Lac, 1200 Belmont": (201, 12),
    "Seestr. 4 bis, Belmont": (201, 12),
    "8 av du 8 mai 1945": (202, 5),
    "3, bd Albert 1er": (204, 5),
    "V. G. Garibaldi, 10, Belmont": (206, 5),
    "Garibaldi Giuseppe via 10 Belmont": (206, 5),
    "C/ Alcala nº 15, Belmont": (208, 5),
    "Flat 2, 221B Saint Johns Rd, ab12cd": (210, 5),
    "Kerkstr. 30, 1234AB Belmont": (212, 5),
    "ul. Dluga 5, 00-950": (214, 5),
    "1200 Storg.": (216, 5),
    "ул. Ленина 7": (218, 5),
}
DOUBTFUL = [
    ("Hauptstrasse 1", "more than one place; candidates: Hauptstraße 1, 7001 Oberau | Hauptstraße 1, 7002 N"),
    ("Hauptstrasse 9", "more than one place"),
    ("Hauptstrasse 5, Oberau", "no number 5 in Hauptstraße, Oberau; candidates: Hauptstraße 1"),
    ("Hauptstrasse 9b, Oberau", "no number 9b"),
    ("Hauptstrasse 21, Oberau", "no number 21"),
    ("Hauptstrasse 77, Oberau", "no number 77"),
    ("Hauptstrasse 99, Niederau", "no number 99"),
    ("Hauptstrasse 1, 7002 Oberau", "postcode does not fit"),
    ("Hauptstrasse 9, 7999 Oberau", "postcode does not fit"),
    ("Hauptstrasse, Oberau", "no house number"),
    ("Mühlgasse 3, Belmont", "not found in Belmont"),
    ("Mühlgasse 3, Oberau, Germany", "not found in DE"),
    ("Mühlgasse 3, Farawayton", "'Farawayton' was not understood"),
    ("Mühlgasse 3, Bad Oberau", "'Bad' was not understood"),
    ("Alte Mühlgasse 3, Oberau", "'Alte' was not understood"),
    ("Unknown 3, Mühlgasse, Oberau", "not understood"),
    ("Mühlweg 3, Oberau", "only a similar name; candidates: Mühlgasse 3"),
    ("Via Garibaldi 10, Belmont", "only a similar name"),
    ("Bodenweg 5, Oberau", "more than one place"),
    ("Ringweg 8, Oberau", "Ringweg 8, Oberau | Ringweg 8, Oberau (at 47.0"),
    ("Grenzweg 2, Niederau", "not found in Niederau"),
    ("Leerweg 1, Oberau", "no number 1 in Leerweg"),
    ("Feldweg 7, Oberau", "no number 7"),
    ("Feldweg 23, Oberau", "far apart"),
    ("Markt24", "more than one place"),
    ("Gasthof Löwen, Nirgendweg 5, Oberau", "Gasthof Löwen"),
    ("3 bd Albert II, Belmont", "candidates: Boulevard Albert Ier"),
    ("Am Feld 6, Oberau", "only a similar name"),
    ("Via Giuseppe Garib 10, Belmont", "only a similar name"),
    ("Belmont", "the centre of Belmont"),
]


def test_loosely_typed_addresses_are_sure_and_right(valley):
    matches = locate([Query(row, text) for row, text in enumerate(SURE)], map=valley)
    wrong = {
        text: match
        for (text, place), match in zip(SURE.items(), matches, strict=True)
        if match.doubt or metres(match.point, at(*place)) > 5
    }
    assert wrong == {}


@pytest.mark.parametrize(("text", "doubt"), DOUBTFUL)
def test_nothing_is_guessed_in_silence(valley, text, doubt):
    [match] = locate([Query(2, text)], map=valley)
    assert match.doubt and doubt in match.doubt


def test_a_missing_number_is_placed_between_its_neighbours(valley):
    [match] = locate([Query(2, "Hauptstrasse 5, Oberau")], map=valley)
    assert metres(match.point, at(4, 10)) < 5


@pytest.mark.parametrize(
    "text", ["", " ,- ", "Nirgendweg 5, Oberau", "12", "a 1 " * 500, "9" * 5000, "²³ \0"]
)
def test_what_is_no_address_gets_no_point(valley, text):
    [match] = locate([Query(2, text)], map=valley)
    assert match.point is None and match.doubt


def test_columns(valley):
    queries = {
        Query(2, street="Hauptstr.", number="1.0", postcode="7002.0"): (50, 10),
        Query(3, street="Hauptstr.", number="12 a", city="7001 Oberau", country="CH"): (8, 10),
        Query(4, "Hauptstr. 9, Oberau", number="9", city="Oberau", country="Helvetia"): (6, 10),
        Query(5, number="4", city="Hinterwald"): (10, 31),
        Query(6, "Bakery", "Rue du Lac", "4bis", "1200"): (201, 12),
    }
    matches = locate(queries, map=valley)
    assert [(match.doubt, match.point) for match in matches] == [("", at(*one)) for one in queries.values()]
    [match] = locate([Query(2, "Mühlgasse 3", postcode="7001", city="Farawayton")], map=valley)
    assert "Farawayton" in match.doubt


def test_the_index_follows_the_content_of_the_file(valley, tmp_path, monkeypatch):
    query = [Query(2, "Mühlgasse 3")]
    first = locate(query, map=valley)
    copy = shutil.copy(valley, tmp_path / "no ending")
    with monkeypatch.context() as patch:
        patch.setattr("tourmarket.roads.addresses.store._build", None)
        assert locate(query, map=copy) == first
    copy.write_text(valley.read_text("utf-8").replace("Mühlgasse", "Zollrain"), "utf-8")
    assert locate(query, map=copy)[0].point is None


@pytest.mark.parametrize(
    ("content", "cause"),
    [('<osm version="0.6"></osm>', "has no addresses"), ('<osm version="0.6"><node', "damaged")],
)
def test_a_useless_map_is_named(tmp_path, content, cause):
    (tmp_path / "bad.osm").write_text(content)
    with pytest.raises(InputError, match=f"bad.osm: .*{cause}"):
        locate([Query(2, "Mühlgasse 3")], map=tmp_path / "bad.osm")


def test_it_says_what_is_needed(valley, monkeypatch):
    with pytest.raises(InputError, match=r"--map .* --geocoder"):
        locate([Query(2, "Mühlgasse 3")])
    monkeypatch.setattr(locating, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r"tourmarket\[map\]"):
        locate([Query(2, "Mühlgasse 3")], map=valley)


def test_liechtenstein(shared):
    pytest.importorskip("matplotlib")
    from benchmarks.addresses import OUTCOMES, houses_in, outcome, trials

    path = shared / "more-data" / "maps" / "liechtenstein.osm.pbf"
    _, cases, matches = next(trials(path, houses_in(path), 200, seed=1))
    results = [outcome(match, truth) for (_, truth), match in zip(cases, matches, strict=True)]
    assert results.count(OUTCOMES[0]) >= 190 and OUTCOMES[3] not in results
