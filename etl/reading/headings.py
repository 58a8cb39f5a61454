"""Which of a file's headings is which of our columns."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction

from ...store.errors import InputError, Problem
from ...store.settings.inputs import FileMapping
from ..schema import Column, Input
from .conversion import unit_factors
from .grid import Cells, Grid, Scorer
from .log import IN_ENTRY, Log
from .spelling import MONTH_NUMBERS, resembling, squash
from .stated_units import BRACKET, is_amount, stated_in
from .units import plain_words, split_name, terms_in, unit_of_column, without


def _is_heading_of(heading: str, column: Column) -> bool:
    """By our name however it is spelt, or by our name with a bracket or another unit."""
    if squash(heading) == squash(column.name):
        return not heading.rstrip(" )]").endswith("%") or unit_of_column(column) is not None
    if not is_amount(column):
        return False
    outside = BRACKET.sub(" ", plain_words(heading)).split()
    stems = {
        squash("".join(outside[:at]))
        for at in range(1, len(outside) + 1)
        if not without(rest := " ".join(outside[at:]), terms_in(rest))
    }
    has_name = squash(column.name) in stems
    if not has_name and squash(split_name(column.name)[0]) not in stems - {""}:
        return False
    if not _is_understood(heading, column):
        # It is asked about; an optional column is left to the warning on unread headings.
        return not column.optional_in_file
    return has_name or stated_in(heading, column).unit is not None


def _is_understood(heading: str, column: Column) -> bool:
    stated = stated_in(heading, column)
    return not (stated.puzzle or stated.aside)


def heading_scorer(declared: Input, own_headings: Iterable[str]) -> Scorer:
    """Counts the distinct cells that are our columns, headings in the settings, or months."""
    known = {squash(name) for name in (*declared.by_name, *own_headings)}
    stems = tuple(squash(split_name(name)[0] or name) for name in declared.by_name)

    def score(cells: Cells) -> int:
        words = {squash(cell): cell for cell in cells if cell and len(cell) < 100}
        months = sum(word in MONTH_NUMBERS for word in words)
        return (months if months > 1 else 0) + sum(
            word in known
            or (word.startswith(stems) and any(_is_heading_of(cell, c) for c in declared.columns))
            for word, cell in words.items()
        )

    return score


def match_headings(
    grid: Grid, columns: Iterable[Column], named: Mapping[str, str], ignored: Collection[int]
) -> dict[str, int]:
    """The position of each column that the file has. `named` is what the settings say."""
    log = Log()
    positions = {}
    for name, heading in named.items():
        with log.collecting():
            positions[name] = grid.position_of(heading)
    free = [at for at in range(len(grid.headings)) if at not in (*ignored, *positions.values())]
    for column in (each for each in columns if each.name not in named):
        found = [at for at in free if _is_heading_of(grid.headings[at], column)]
        found = [at for at in found if squash(grid.headings[at]) == squash(column.name)] or found
        if len(found) > 1:
            found = [at for at in found if _is_understood(grid.headings[at], column)] or found
        if len(found) > 1:
            both = ", ".join(grid.headings[at] for at in found)
            expected = f"one column for {column.name}. Remove the other, or rename it"
            log.problems.append(Problem(grid.file, grid.heading_row, None, both, expected))
        elif found:
            positions[column.name] = found[0]
    if log.problems:
        raise InputError(log.problems)
    return positions


def check_headings(grid: Grid, unused: Iterable[int], absent: Collection[Column], log: Log) -> None:
    """Refuse a missing column, and a heading that looks like a misspelling of an absent one."""
    problems, others = [], []
    missing = {column.name for column in absent if not column.optional_in_file}
    for position in unused:
        heading = grid.headings[position]
        if meant := resembling(heading, [column.name for column in absent]):
            missing.discard(meant)
            expected = (
                f"a known heading. Did you mean {meant}? Rename it or, {IN_ENTRY}, set "
                f'`columns = {{ {meant} = "{heading}" }}` or `ignore_columns = ["{heading}"]`'
            )
            problems.append(Problem(grid.file, grid.heading_row, heading, heading, expected))
        elif heading or grid.column(position).str.strip_chars().str.len_bytes().sum():
            others.append(heading or f"column {position + 1}, which has no heading")
    for name in (column.name for column in absent if column.name in missing):
        expected = f"a column {name}. Add it, or give it under `columns` or `constants` {IN_ENTRY}"
        problems.append(Problem(grid.file, grid.heading_row, name, grid.shown_headings, expected))
    if problems:
        raise InputError(problems)
    if others and absent:
        log.warn(
            grid.file,
            f"did not read {', '.join(others)}, and found no {', '.join(c.name for c in absent)}. "
            f"Give each unread heading under `columns` or `ignore_columns` {IN_ENTRY}.",
        )
    elif others:
        log.notice(grid.file, f"did not read {', '.join(others)}.")


def unit_factor(
    grid: Grid, column: Column, position: int | None, mapping: FileMapping, log: Log
) -> Fraction:
    """What to multiply one column by. With no `position` it has no heading."""
    if position is None:
        grid, position = replace(grid, headings=[*grid.headings, ""]), len(grid.headings)
    return unit_factors(grid, {column: position}, mapping, log).get(column.name, Fraction(1))
