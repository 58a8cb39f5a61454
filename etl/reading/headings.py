"""Which of a file's headings is which of our columns, and in what unit."""

from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction

from ...store.errors import InputError, Problem
from ...store.settings import SETTINGS_NAME
from ...store.settings.inputs import FileMapping
from ..schema import Column, Input
from .grid import Cells, Grid, Scorer
from .log import Log, refusal
from .spelling import MONTH_NUMBERS, resembling, squash
from .units import Unit, alternatives, named_unit, split_unit, unit_of_column, units_mentioned

_IN_ENTRY = "in an [[inputs.files]] entry"


def _is_heading_of(heading: str, column: Column) -> bool:
    """By our name however it is spelt, or by our name with another unit of the same kind."""
    if squash(heading) == squash(column.name):
        return not heading.rstrip(" )]").endswith("%") or unit_of_column(column) is not None
    ours, (stem, theirs) = unit_of_column(column), split_unit(heading)
    if ours is None or theirs is None or ours.dimension != theirs.dimension:
        return False
    return bool(stem) and stem in (squash(column.name), split_unit(column.name)[0])


def heading_scorer(declared: Input, own_headings: Iterable[str]) -> Scorer:
    """Counts the distinct cells that are our columns, headings in the settings, or months."""
    known = {squash(name) for name in (*declared.by_name, *own_headings)}
    stems = tuple(
        stem for name in declared.by_name if (stem := split_unit(name)[0] or squash(name))
    )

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
                f"a known heading. Did you mean {meant}? Rename it or, {_IN_ENTRY}, set "
                f'`columns = {{ {meant} = "{heading}" }}` or `ignore_columns = ["{heading}"]`'
            )
            problems.append(Problem(grid.file, grid.heading_row, heading, heading, expected))
        elif heading or grid.column(position).str.strip_chars().str.len_bytes().sum():
            others.append(heading or f"column {position + 1}, which has no heading")
    for name in (column.name for column in absent if column.name in missing):
        expected = f"a column {name}. Add it, or give it under `columns` or `constants` {_IN_ENTRY}"
        problems.append(Problem(grid.file, grid.heading_row, name, grid.shown_headings, expected))
    if problems:
        raise InputError(problems)
    if others and absent:
        log.warn(
            grid.file,
            f"did not read {', '.join(others)}, and found no {', '.join(c.name for c in absent)}. "
            f"Give each unread heading under `columns` or `ignore_columns` {_IN_ENTRY}.",
        )
    elif others:
        log.notice(grid.file, f"did not read {', '.join(others)}.")


def unit_factor(
    grid: Grid, column: Column, position: int | None, mapping: FileMapping, log: Log
) -> Fraction:
    """What to multiply a column by: from the settings, else its heading or the row of units."""
    ours = unit_of_column(column)
    if column.name in mapping.units:
        return _set_factor(column, ours, mapping.units[column.name])
    if ours is None:
        return Fraction(1)
    heading = "" if position is None else grid.headings[position]
    below = "" if position is None else grid.units.get(position, "")
    if below and not _same_kind(named_unit(below), ours):
        expected = f"a unit for {column.name} ({alternatives(ours)}), or `units` {_IN_ENTRY}"
        raise refusal(grid.file, expected, below, (grid.heading_row or 0) + 1)
    theirs = named_unit(below) or _same_kind(split_unit(heading)[1], ours)
    # A heading such as "numbers" says what is counted, and not that it is in ones.
    if theirs is None or theirs == ours or theirs.name == "fish":
        _check_title(grid, column, ours, theirs == ours, log)
        return Fraction(1)
    log.notice(grid.file, f"converted {heading} from {theirs.name} to {ours.name}.")
    return theirs.size / ours.size


def _same_kind(unit: Unit | None, ours: Unit) -> Unit | None:
    return unit if unit and unit.dimension == ours.dimension else None


def _set_factor(column: Column, ours: Unit | None, given: float | str) -> Fraction:
    if column.type not in ("number", "integer"):
        raise refusal(SETTINGS_NAME, "`units` only for a column of numbers", column.name)
    if not isinstance(given, str):
        return Fraction(str(given))
    theirs = ours and _same_kind(named_unit(given), ours)
    if ours is None or theirs is None:
        choices = f"one of {alternatives(ours)}, or " if ours else ""
        raise refusal(SETTINGS_NAME, f"as the unit of {column.name} {choices}a factor", given)
    return theirs.size / ours.size


def _check_title(grid: Grid, column: Column, ours: Unit, heading_has_unit: bool, log: Log) -> None:
    """A title such as "in thousands of tons" must not be skipped as if it said nothing."""
    mentioned = [unit for unit in units_mentioned(grid.title) if _same_kind(unit, ours)]
    other = next((unit for unit in mentioned if unit.size not in (ours.size, 1)), None)
    if other is None:
        return
    setting = f'`units = {{ {column.name} = "{other.name}" }}` (or "{ours.name}") {_IN_ENTRY}'
    but = f"but the title speaks of {other.name}. Set {setting}"
    if heading_has_unit:
        log.warn(
            grid.file,
            f"{column.name} was read in {ours.name}, {but}.",
        )
    else:
        expected = f"{column.name} in {ours.name}, {but}"
        raise refusal(grid.file, expected, grid.title[:200])
