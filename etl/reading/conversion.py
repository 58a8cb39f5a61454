"""What to multiply each column by. A unit is applied once, or the build stops and asks for it."""

from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from fractions import Fraction

from ...store.errors import InputError, Problem
from ...store.settings import SETTINGS_NAME
from ...store.settings.inputs import FileMapping
from ..schema import Column
from .grid import Grid
from .log import IN_ENTRY, Log, refusal
from .spelling import squash
from .stated_units import (
    BRACKET,
    Mention,
    Stated,
    concerns,
    is_amount,
    mentions_in,
    odd_brackets,
    stated_in,
)
from .units import FISH, GRAM, TONNE, Unit, alternatives, multiple, named_unit, unit_of_column


def unit_factors(
    grid: Grid,
    columns: Mapping[Column, int],
    mapping: FileMapping,
    log: Log,
    put_off: Mapping[str, list[Problem]] | None = None,
) -> dict[str, Fraction]:
    """Each factor that is not 1: from the settings, else from the heading and the row of units.

    A question about the unit of a column in `put_off` is added there, and not raised.
    """
    asked, factors, unset = Log(), {}, {}

    def asking(column: Column) -> AbstractContextManager[None]:
        if put_off and column.name in put_off and column.name not in mapping.units:
            return Log(put_off[column.name]).collecting()
        return asked.collecting()

    for column, position in columns.items():
        below = grid.units.get(position, "").strip("()[]")
        heading = f"{grid.headings[position]} ({below})" if below else grid.headings[position]
        stated = stated_in(heading, column) if is_amount(column) else Stated()
        with asking(column):
            if column.name in mapping.units:
                factors[column] = _set_factor(column, mapping.units[column.name])
                _check_setting(grid, column, heading, stated, factors[column], log)
            else:
                factors[column] = _stated_factor(grid, column, heading, stated, log)
                _check_format(grid, column, position, factors[column])
                unset[column] = stated
    in_use = [
        unit._replace(name="", size=unit.size * factor)
        for column, factor in factors.items()
        if (unit := unit_of_column(column))
    ]
    for column, stated in unset.items():
        with asking(column):
            _check_captions(grid, column, stated, in_use, log)
            _check_title_brackets(grid, column, grid.headings[columns[column]], stated, log)
    if asked.problems:
        raise InputError(asked.problems)
    return {column.name: factor for column, factor in factors.items() if factor != 1}


def note_unit_columns(grid: Grid, unread: Iterable[int]) -> None:
    """A column that gives each row's unit speaks as a title does, if it names only one."""
    for position in unread:
        heading = grid.headings[position]
        if squash(heading).endswith(("unit", "units", "uom", "eenheid")):
            cells = grid.column(position).drop_nulls().unique().sort().head(100)
            units = {unit: cell for cell in cells if (unit := named_unit(cell))}
            if len({unit.size for unit in units}) > len({unit.dimension for unit in units}):
                expected = (
                    "one unit for all rows. Give each its own [[inputs.files]] entry, with "
                    "`only_rows` and `units`, or list the heading under `ignore_columns`"
                )
                found = ", ".join(units.values())
                raise InputError([Problem(grid.file, grid.heading_row, heading, found, expected)])
            grid.captions += [f"{heading} ({cell})" for cell in cells]


def _how_to_set(column: Column, likely: Unit | None = None) -> str:
    ours = unit_of_column(column)
    if ours is None:
        return f"Set `units = {{ {column.name} = 1 }}`, or another factor, {IN_ENTRY}"
    others = f'"{ours.name}"' if likely else f"any of {alternatives(ours)}, or a factor"
    return f'Set `units = {{ {column.name} = "{(likely or ours).name}" }}` (or {others}) {IN_ENTRY}'


def _set_factor(column: Column, given: float | str) -> Fraction:
    if column.type not in ("number", "integer"):
        raise refusal(SETTINGS_NAME, "`units` only for a column of numbers", column.name)
    if not isinstance(given, str):
        return Fraction(str(given))
    ours, theirs = unit_of_column(column), named_unit(given)
    if ours is None or theirs is None or theirs.dimension != ours.dimension:
        choices = f"one of {alternatives(ours)}, or " if ours else ""
        raise refusal(SETTINGS_NAME, f"as the unit of {column.name} {choices}a factor", given)
    return theirs.size / ours.size


def _check_setting(
    grid: Grid, column: Column, heading: str, stated: Stated, factor: Fraction, log: Log
) -> None:
    """The setting stands in place of the heading's unit, and is never applied on top of it."""
    ours = unit_of_column(column)
    is_only_our_name = stated.unit == ours and not stated.is_bracketed
    if ours and stated.unit and stated.unit.size != ours.size * factor and not is_only_our_name:
        log.warn(
            grid.file,
            f"{heading} is headed as {stated.unit.name}, but `units` says otherwise. Only `units` "
            f"was applied, so its values were multiplied by {float(factor):g} to give {ours.name}.",
        )


def _stated_factor(grid: Grid, column: Column, heading: str, stated: Stated, log: Log) -> Fraction:
    ours, name = unit_of_column(column), heading.strip() or column.name
    if stated.puzzle:
        expected = f"a unit that is understood for {column.name}. {_how_to_set(column)}"
        raise InputError([Problem(grid.file, grid.heading_row, name, stated.puzzle, expected)])
    if stated.aside:
        log.warn(
            grid.file,
            f"took ({stated.aside}) in the heading {name} for a remark, not a unit. "
            f"{_how_to_set(column)} to confirm or change that.",
        )
    if ours is None or stated.unit is None or stated.unit.size == ours.size:
        return Fraction(1)
    log.notice(grid.file, f"converted {name} from {stated.unit.name} to {ours.name}.")
    return stated.unit.size / ours.size


def _check_format(grid: Grid, column: Column, position: int, factor: Fraction) -> None:
    if factor != 1 and position in grid.shown_in_thousands:
        expected = (
            "the unit of the numbers as they are stored: the heading gives one, but the cells' "
            f"format shows them divided by a thousand. {_how_to_set(column)}"
        )
        heading = grid.headings[position] or column.name
        raise InputError([Problem(grid.file, grid.heading_row, heading, None, expected)])


def _check_captions(
    grid: Grid, column: Column, stated: Stated, in_use: list[Unit], log: Log
) -> None:
    """A title such as "in thousands of tons" must not be skipped as if it said nothing."""
    ours = unit_of_column(column)
    if ours is None or not is_amount(column):
        return
    theirs = stated.unit or ours
    headed = {mention for heading in grid.headings for mention in mentions_in(heading)}
    for caption in filter(None, (grid.title, *grid.captions)):
        said = f"{column.name} in {theirs.name}, but the title or a note speaks of"
        if not stated.is_bracketed and (odd := odd_brackets(caption)):
            raise refusal(grid.file, f"{said} {odd[0]}. {_how_to_set(column)}", caption[:200])
        mentions = [each for each in mentions_in(caption) if concerns(each, ours)]
        for mention in mentions:
            meant = multiple(mention.times, mention.unit or (TONNE if ours == TONNE else FISH))
            if (stated.unit and mention in headed) or _is_explained(mention, meant, stated, in_use):
                continue
            how = f"{meant.name}. {_how_to_set(column, meant)}"
            is_also_named = any(each.times == 1 and each.unit == theirs for each in mentions)
            if mention.times > 1 or not (stated.is_bracketed or (stated.unit and is_also_named)):
                raise refusal(grid.file, f"{said} {how}", caption[:200])
            log.warn(grid.file, f"read {said} {how}.")


def _check_title_brackets(
    grid: Grid, column: Column, heading: str, stated: Stated, log: Log
) -> None:
    """Where nothing else gives a column's unit, an unknown bracket in the title might."""
    ours = unit_of_column(column)
    is_given = stated.unit or squash(heading) == squash(column.name)
    if ours is None or is_given or any(concerns(each, ours) for each in mentions_in(grid.title)):
        return
    for bracket in BRACKET.findall(grid.title):
        if stated_in(f"({bracket})", column).puzzle:
            log.warn(
                grid.file,
                f"read {column.name} in {ours.name}, and did not understand ({bracket}) in the "
                f"title. {_how_to_set(column)} to confirm or change that.",
            )


def _is_explained(mention: Mention, meant: Unit, stated: Stated, in_use: list[Unit]) -> bool:
    """Whether some column is read in that unit, or this one could not be."""
    possible = [meant] if mention.unit else [meant, multiple(mention.times, FISH)]
    if any(unit._replace(name="") in in_use for unit in possible):
        return True
    if stated.unit and mention.unit and mention.unit.name == "m":
        return True  # A depth or a mesh, beside a heading that has its own unit.
    return {mention.unit, stated.unit} == {TONNE, GRAM}
