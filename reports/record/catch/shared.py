"""What the catch sections have in common."""

import calendar
from collections.abc import Sequence
from typing import Any

from ....store.tables import Row
from ...blocks import Column
from ...source import Source, column, grouped
from ...text import words, year_ranges

AREAS = {"west": "west", "south": "south", "all": "all areas"}
FLEETS = ("directed", "other_bycatch", "anchovy_bycatch")
_MOST_SPECIES = 4


def main_species(db: Source, table: str) -> list[str]:
    """The species of a table that get tables and figures: those with cut-offs, else the largest."""
    rows = db.rows(
        f"""SELECT species, species IN (SELECT name FROM setting.catch_species) AS has_rule,
            (SELECT fsum(tonnes) FROM catch.annual WHERE annual.species = listed.species) AS tonnes
        FROM (SELECT DISTINCT species FROM {table}) AS listed ORDER BY tonnes DESC, species"""
    )
    return sorted(
        column([row for row in rows if row["has_rule"]] or rows[:_MOST_SPECIES], "species")
    )


def is_divided(db: Source) -> bool:
    """Whether the catch has areas. Landings that all fell to one default coast have none."""
    return bool(
        db.value(
            """SELECT count(DISTINCT area) > 1 OR bool_or(source = 'supplied')
            FROM catch.candidate_tonnes WHERE area <> 'all' AND chosen"""
        )
    )


def heading(name: str) -> str:
    """A species or fleet at the head of a column or panel."""
    return words(name).capitalize()


def month_columns(months: Sequence[int], decimals: int) -> list[Column]:
    """One column for each month, keyed by its number."""
    return [Column(str(month), calendar.month_abbr[month], decimals) for month in months]


def by_year(rows: Sequence[Row], across: str, value: str) -> list[dict[str, Any]]:
    """One row a year, with each value under its `across` label."""
    return [
        {"year": year} | {str(row[across]): row[value] for row in parts}
        for year, parts in grouped(rows, "year").items()
    ]


def source_note(rows: Sequence[Row]) -> str:
    """Which years were supplied and which derived."""
    verbs = {"supplied": "Supplied ready-made", "derived": "Derived here"}
    return " ".join(
        f"{verbs[source]}: {year_ranges(column(parts, 'year'))}."
        for source, parts in grouped(rows, "source").items()
    )
