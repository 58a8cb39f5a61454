"""Applies the file of corrections to rows that have been typed but not yet checked."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import polars as pl

from ...store.errors import InputError, count_of, suggest
from ..inputs import declared_inputs
from ..schema import Column, Input
from .as_written import as_written, repeats_conversion, undo_conversion
from .batch import Batch
from .conditions import (
    Correction,
    column_named,
    input_named,
    parse_condition,
    rows_meeting,
    unread_text,
)
from .grid import ROW
from .log import IN_ENTRY, Log, name_rows
from .spelling import BLANKS, snake_case
from .values import POLARS_TYPES, Parser, fault_column, scaled

_FACTOR = Column("factor", "number", "What to multiply by.")
_SETTLED = "is_settled"


def apply_corrections(
    corrections: pl.DataFrame,
    batches: Mapping[str, list[Batch]],
    skipped: Collection[str],
    parser: Parser,
    log: Log,
) -> list[pl.DataFrame]:
    """Correct the batches in place, in order. Returns the rows of `meta.corrected_value`."""
    listed = [Correction(**row) for row in corrections.iter_rows(named=True)]
    _leave_units_to(listed, batches, parser, log)
    changes = []
    for correction in listed:
        with log.collecting():
            declared = _input_of(correction)
            if declared.name not in skipped:
                own = batches.get(declared.name, [])
                changes += _apply(correction, declared, own, parser, log)
    return changes


def actions_on(name: str, corrections: Sequence[Batch]) -> list[tuple[str, str]]:
    """The action and column of each correction to an input, whether or not it is in order."""
    rows = (row for batch in corrections for row in batch.rows.iter_rows(named=True))
    return [
        (row["action"], snake_case(row["column_name"] or ""))
        for row in rows
        if input_named(row["input"] or "") == name
    ]


def _leave_units_to(
    corrections: Sequence[Correction], batches: Mapping[str, list[Batch]], parser: Parser, log: Log
) -> None:
    """Where corrections convert a whole column, the reader neither does so nor asks for a unit."""
    for input_name, each in batches.items():
        own = [one for one in corrections if input_named(one.input) == input_name]
        for batch in each:
            for name, questions in batch.unit_questions.items():
                has_unit = questions or name in batch.converted
                if not (has_unit and _is_wholly_converted(own, batch, name, parser)):
                    continue
                if not questions:
                    undo_conversion(batch, name)
                questions.clear()
                log.warn(
                    batch.file,
                    f"the file gives a unit for {name}, and corrections convert every value. It "
                    f"was converted once, by the corrections. Set `units` {IN_ENTRY} instead.",
                )


def _is_wholly_converted(
    corrections: Sequence[Correction], batch: Batch, name: str, parser: Parser
) -> bool:
    """Try the corrections on the column as the file has it."""
    trial, declared, is_asked = as_written(batch), batch.source.declared, batch.unit_questions[name]
    trial.rows = trial.rows.with_columns(pl.col(name).eq(0).fill_null(True).alias(_SETTLED))
    is_multiplied = False
    for correction in corrections:
        with suppress(InputError):
            column, value = _change_of(correction, declared, parser)
            tests = parse_condition(correction, declared)
            mask = rows_meeting(correction, tests, trial, parser, BLANKS)
            if column is None:
                trial.rows = trial.rows.filter(~mask)
                continue
            _change(correction, trial, mask, column, value, parser)
            if column.name != name:
                continue
            if correction.action == "multiply":
                is_unit = (
                    not 0.5 < value < 2 if is_asked else repeats_conversion(batch, name, value)
                )
                if not is_unit:
                    continue
                is_multiplied |= mask.any()
            trial.rows = trial.rows.with_columns(pl.col(_SETTLED) | mask)
    return is_multiplied and trial.rows.get_column(_SETTLED).all()


def _input_of(correction: Correction) -> Input:
    name = input_named(correction.input)
    known = {
        each: declared for each, declared in declared_inputs().items() if each != "corrections"
    }
    if name not in known:
        raise correction.refusal("input", correction.input, f"an input.{suggest(name, known)}")
    return known[name]


def _apply(
    correction: Correction, declared: Input, batches: Sequence[Batch], parser: Parser, log: Log
) -> list[pl.DataFrame]:
    column, value = _change_of(correction, declared, parser)
    chosen, is_as_written = _choose(correction, declared, batches, parser, log)
    changes = []
    for batch, mask in zip(batches, chosen, strict=True):
        before = replace(batch, rows=batch.rows.filter(mask))
        if column is None:
            batch.rows = batch.rows.filter(~mask)
            changes += [_record(correction, before, name, None) for name in declared.by_name]
            continue
        if correction.action == "set":
            batch.merged.get(column.name, set()).difference_update(before.rows.get_column(ROW))
        elif mask.any() and repeats_conversion(batch, column.name, value):
            outcome = "was not applied again" if is_as_written else "was applied on top of that"
            log.warn(
                batch.file,
                f"{column.name} is converted from the unit in its heading. The same factor, in "
                f"{correction.source_file} row {correction.source_row}, {outcome}.",
            )
            if is_as_written:
                continue
        _change(correction, batch, mask, column, value, parser)
        after = replace(batch, rows=batch.rows.filter(mask))
        changes.append(_record(correction, before, column.name, after))
    return changes


def _choose(
    correction: Correction, declared: Input, batches: Sequence[Batch], parser: Parser, log: Log
) -> tuple[list[pl.Series], bool]:
    """Each batch's rows to correct, and whether they meet the condition only as written.

    The count shows what is meant: a blank is any mark for one or only an empty cell, and the rows
    are as they were read or as the file has them.
    """
    tests = parse_condition(correction, declared)

    def meeting(among: Iterable[Batch], blanks: Collection[str] = BLANKS) -> list[pl.Series]:
        return [rows_meeting(correction, tests, batch, parser, blanks) for batch in among]

    for blanks in (BLANKS, {""}):
        if _count(chosen := meeting(batches, blanks)) == correction.row_count:
            return chosen, False
    skipped = [replace(each, rows=each.skipped) for each in batches if each.skipped is not None]
    for blanks in (BLANKS, {""}):
        chosen, gone = meeting(map(as_written, batches), blanks), _count(meeting(skipped, blanks))
        if _count(chosen) == correction.row_count:
            return chosen, True
        if correction.action == "exclude" and _count(chosen) + gone == correction.row_count:
            log.notice(
                correction.source_file,
                f"row {correction.source_row} excludes {count_of(gone, 'row')} already skipped.",
            )
            return chosen, True
    raise _wrong_count(correction, batches, meeting(batches))


def _count(chosen: list[pl.Series]) -> int:
    return sum(int(mask.sum()) for mask in chosen)


def _change_of(
    correction: Correction, declared: Input, parser: Parser
) -> tuple[Column | None, Any]:
    """The column to change and its value or factor; no column for an exclusion."""
    if correction.action == "exclude":
        if given := correction.column_name or correction.value:
            nothing = "no column_name or value, since `exclude` drops whole rows"
            raise correction.refusal("action", given, nothing)
        return None, None
    column = column_named(correction, "column_name", correction.column_name or "", declared.by_name)
    is_factor = correction.action == "multiply"
    if is_factor and column.type != "number":
        raise correction.refusal("column_name", column.name, "a measured quantity to multiply")
    value, expected = parser.parse_one(_FACTOR if is_factor else column, correction.value)
    if expected or (value is None and (is_factor or column.needs_value)):
        raise correction.refusal("value", correction.value or "", expected or "a value")
    return column, value


def _wrong_count(
    correction: Correction, batches: Sequence[Batch], chosen: list[pl.Series]
) -> InputError:
    places = [
        f"{batch.file} {name_rows(batch.rows.get_column(ROW).filter(mask).to_list())}"
        for batch, mask in zip(batches, chosen, strict=True)
        if mask.any()
    ]
    expected = (
        f"the number of rows that meet `{correction.condition}`, which is "
        f"{count_of(_count(chosen), 'row')} of {correction.input}"
    ) + (f" ({'; '.join(places)})" if places else "")
    return correction.refusal("row_count", str(correction.row_count), expected)


def _change(
    correction: Correction,
    batch: Batch,
    mask: pl.Series,
    column: Column,
    value: Any,
    parser: Parser,
) -> None:
    name, faults = column.name, fault_column(column.name)
    new, is_mended = pl.lit(value, POLARS_TYPES[column.type]), mask
    if correction.action == "multiply":
        factor = Fraction(str(value))
        new = pl.lit(scaled(batch.rows.get_column(name), factor))
        if faults in batch.rows.columns:
            # A cell that shows "12 kg" can be read once the factor says that kg is meant.
            unread = batch.rows.select(unread_text(batch.rows, column)).to_series()
            with_unit = unread.set(~unread.str.contains(r"\d [a-zA-Z]+$").fill_null(False), None)
            read = parser.parse({column: with_unit}, None, {name: factor}).get_column(name)
            new, is_mended = new.fill_null(read), mask & read.is_not_null()
    if faults in batch.rows.columns:
        batch.rows = batch.rows.with_columns(pl.when(~is_mended).then(faults).alias(faults))
    batch.rows = batch.rows.with_columns(pl.when(mask).then(new).otherwise(name).alias(name))


def _record(correction: Correction, before: Batch, name: str, after: Batch | None) -> pl.DataFrame:
    return before.rows.select(
        correction_file=pl.lit(correction.source_file),
        correction_row=pl.lit(correction.source_row, pl.Int32),
        action=pl.lit(correction.action),
        input=pl.lit(before.source.declared.name),
        source_file=pl.lit(before.file),
        source_row=ROW,
        column_name=pl.lit(name),
        original=before.shown(name),
        corrected=after.rows.select(after.shown(name)).to_series()
        if after
        else pl.lit(None, pl.String),
    )
