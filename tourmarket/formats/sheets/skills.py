"""What stops need and vehicles have: as words in a column, or as ticks under the skill's name."""

from tourmarket.formats.sheets import keywords, looks
from tourmarket.formats.sheets.headings import GUESSED, Heading
from tourmarket.formats.sheets.table import Table, is_blank
from tourmarket.formats.sheets.words import wording

_TICKED = "ticked skill"


def pair_ticked_skills(orders: Table, fleet: Table) -> None:
    """A column such as "Tail lift" with yes and no, which both tables have."""
    of_orders, of_fleet = (
        {
            heading.casefold(): at
            for at, heading in enumerate(table.header)
            if at not in table.readings
            and "rule" in wording(heading[:80]).notions
            and looks.share(looks.is_flag, table.sample(at)) == 1
        }
        for table in (orders, fleet)
    )
    for heading in of_orders.keys() & of_fleet.keys():
        orders.readings[of_orders[heading]] = fleet.readings[of_fleet[heading]] = Heading(
            _TICKED, GUESSED, ""
        )


def read_skills(table: Table) -> list[frozenset[str] | None]:
    skills = table.word_sets("skills")
    for at in table.claimants(_TICKED):
        skill = table.header[at].casefold()
        table.used[at] = "a skill"
        for row, cell in enumerate(table.cells_at(at)):
            try:
                if not is_blank(cell) and keywords.yes_or_no(cell):
                    skills[row] = frozenset({skill, *(skills[row] or ())})
            except ValueError as error:
                table.fault(row, "", f"{table.header[at]!r} {error}")
    return skills
