"""Tables as papers print them, with months, lengths, years, quarters or ages across the top."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import pairwise

import polars as pl

from ...store.errors import InputError, Problem
from ..schema import Column
from .grid import ROW, ROW_FAULT, Grid
from .log import refusal
from .spelling import BLANKS, MONTH_NUMBERS, squash

# The heading above each value, for messages.
HEADING = "source_heading"
_AMOUNTS = ("tonnes", "count", "numbers", "proportion", "cutoff_cm", "numbers_billion")
_SUMMARY = re.compile(
    r"(?:grand|annual|year)?(?:tota+l|sum|mean|average|all|annual)s?(?:t|tonnes)?"
)


def _number(pattern: str) -> Callable[[str], str | None]:
    def read(heading: str) -> str | None:
        found = re.fullmatch(pattern, heading.lower())
        return found[1].replace(",", ".") if found else None

    return read


def _month(heading: str) -> str | None:
    number = MONTH_NUMBERS.get(squash(heading))
    return str(number) if number else _number(r"(?:m|month)?[ _]?0?([1-9]|1[0-2])")(heading)


# What can run across the top, and how to read it from a heading. R puts an X before a number.
_ACROSS: dict[str, Callable[[str], str | None]] = {
    "month": _month,
    "quarter": _number(r"(?:q|quarter)?[ _]?([1-4])"),
    "year": _number(r"x?((?:19|20)\d\d)"),
    "length_cm": _number(
        r"(?:x|l|length)?[ _]?(\d{1,3}(?:[.,]\d\d?)?)(?: ?[-–] ?[\d.,]+)?[ _]?(?:cm)?"
    ),
    "age": _number(r"(?:x|age)?[ _]?(\d\d?\+?)"),
}


@dataclass(frozen=True)
class Wide:
    """`across` is in the headings at `labels`, and `amount` is in the cells below them."""

    across: Column
    amount: Column
    labels: dict[int, str]


def find_wide(grid: Grid, unused: Collection[int], absent: Collection[Column]) -> Wide | None:
    """The wide layout that would supply two of the absent columns, if there is one."""
    by_name = {column.name: column for column in absent}
    amount = next((by_name[name] for name in _AMOUNTS if name in by_name), None)
    if amount is None:
        return None
    layouts = [
        Wide(
            by_name[name],
            amount,
            {at: label for at in unused if (label := read(grid.headings[at]))},
        )
        for name, read in _ACROSS.items()
        if name in by_name
    ]
    best = max(layouts, key=lambda wide: (len(wide.labels), wide.across.needs_value), default=None)
    return best if best and best.labels else None


def check_wide(grid: Grid, wide: Wide, unused: Collection[int]) -> list[int]:
    """Refuse numbers under a heading that is not understood. Returns the columns left unread."""
    problems, unread = [], []
    seen: set[float] = set()
    for position in unused:
        heading = grid.headings[position]
        label = wide.labels.get(position)
        value = float((label or "nan").removesuffix("+"))
        if label and value in seen:
            expected = f"each {wide.across.name} once among the headings"
            problems.append(Problem(grid.file, grid.heading_row, heading, heading, expected))
        seen.add(value)
        if label or _SUMMARY.fullmatch(squash(heading)):
            continue
        has_numbers = grid.column(position).str.contains(r"^\s*[\d.,][\d., ]*$").any()
        if has_numbers and position >= min(wide.labels) - 1 and (heading or position):
            expected = (
                f"a {wide.across.name} as the heading of column {position + 1}. Correct it, or "
                "list it under `ignore_columns` in an [[inputs.files]] entry"
            )
            problems.append(Problem(grid.file, grid.heading_row, heading, heading, expected))
        else:
            unread.append(position)
    if problems:
        raise InputError(problems)
    return unread


def lengthen(grid: Grid, wide: Wide, keep: Collection[int]) -> None:
    """Make the grid long: a row for each filled cell, with two more columns at the end."""
    width = len(grid.headings)
    kept = [*map(str, sorted(set(keep))), ROW, *({ROW_FAULT} & set(grid.cells.columns))]
    is_filled = ~pl.col(str(width + 1)).str.strip_chars().str.to_lowercase().is_in(list(BLANKS))
    parts = [
        grid.cells.select(
            *kept,
            pl.lit(label).alias(str(width)),
            pl.col(str(position)).alias(str(width + 1)),
            pl.lit(grid.headings[position]).alias(HEADING),
        )
        for position, label in wide.labels.items()
    ]
    grid.cells = pl.concat(parts).filter(is_filled).sort(ROW, maintain_order=True)
    units = {grid.units[position] for position in wide.labels if position in grid.units}
    if len(units) > 1:
        raise refusal(grid.file, "one unit for the whole table", ", ".join(sorted(units)))
    grid.headings = [*grid.headings, wide.across.name, ""]
    if grid.shown_in_thousands & wide.labels.keys():
        grid.shown_in_thousands.add(width + 1)
    if units:
        grid.units[width + 1] = units.pop()


def months_of_year_before(
    grid: Grid, wide: Wide, meaning: str | None, first_month: int
) -> list[int]:
    """The months that fall in the calendar year before the one that their row names."""
    if wide.across.name != "month" or meaning == "calendar":
        return []
    months = [int(label) for label in wide.labels.values()]
    if meaning == "fishing":
        return [month for month in months if month >= first_month > 1]
    if sum(later < earlier for earlier, later in pairwise(months)) == 1:
        expected = (
            "months from January to December, or else `wide_year` in an [[inputs.files]] entry: "
            '"fishing" if the first months belong to the calendar year before, "calendar" if not'
        )
        raise refusal(grid.file, expected, grid.shown_headings, grid.heading_row)
    return []
