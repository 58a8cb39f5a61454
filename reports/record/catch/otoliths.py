"""Numbers at age in the catch, from its otoliths."""

from ....store.tables import Row
from ...blocks import Column, Table
from ...fishery import fishery_of
from ...source import Source, grouped
from ...text import words

_NUMBERS = """
SELECT species, year, quarter, age, numbers / 1000 AS thousands FROM (
    SELECT species, area, year, quarter, age, numbers FROM catch.quarterly_at_age
    UNION ALL SELECT species, area, year, NULL, age, numbers FROM catch.annual_at_age
) WHERE area = 'all' ORDER BY species, year, quarter NULLS LAST, age"""


def numbers_at_age(db: Source) -> list[Table]:
    """A table for each species whose catch has age-length keys."""
    return [_table(db, *each) for each in grouped(db.rows(_NUMBERS), "species").items()]


def _table(db: Source, species: str, rows: list[Row]) -> Table:
    ages = sorted({row["age"] for row in rows})
    plus_age = db.value("SELECT plus_age FROM survey.species WHERE species = ?", [species])
    decimals = 0 if max(row["thousands"] for row in rows) >= 1000 else 2
    note = "A year is summed only if all its catch has an age."
    if db.value("SELECT count(*) FROM catch.quarterly_bycatch WHERE species = ?", [species]):
        bycatch = fishery_of(db).fleet("anchovy_bycatch").capitalize()
        note += f" {bycatch} is aged by its cut-off, and counts in the year alone."
    return Table(
        f"catch-numbers-at-age-{species}",
        f"Numbers at age of {words(species)} landed, in thousands, from otoliths; all areas.",
        [
            Column("year", "Year"),
            Column("quarter", "Quarter"),
            *(Column(str(a), f"{a}+" if a == plus_age else str(a), decimals, "Age") for a in ages),
        ],
        [
            {"year": year, "quarter": quarter or "Year"}
            | {str(row["age"]): row["thousands"] for row in parts}
            for (year, quarter), parts in grouped(rows, "year", "quarter").items()
        ],
        note,
    )
