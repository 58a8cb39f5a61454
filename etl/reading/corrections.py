"""Applies the file of corrections to rows that have been typed but not yet checked."""

import operator
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import polars as pl

from ...store.errors import InputError, Problem, count_of, suggest
from ..inputs import declared_inputs
from ..schema import Column, Input
from .batch import Batch
from .grid import ROW
from .log import Log, name_rows
from .spelling import BLANKS, fold, snake_case, tidy
from .values import POLARS_TYPES, Parser, fault_column, scaled
from .words import folded

_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TEST = r"(\w+)\s*(<=|>=|!=|<>|==?|<|>)\s*"
_AND = re.compile(rf"(?i)(?:\s*[;&,]\s*|\s+and\s+)(?={_TEST.replace('(', '(?:')})")
_PLACES = {
    "source_file": Column("source_file", "text", "The file."),
    ROW: Column(ROW, "integer", "The row."),
}
_FACTOR = Column("factor", "number", "What to multiply by.")


@dataclass(frozen=True)
class Correction:
    """One row of the file of corrections."""

    input: str
    condition: str
    action: str
    column_name: str | None
    value: str | None
    row_count: int
    reason: str
    source_file: str
    source_row: int

    def refusal(self, column: str, value: str | None, expected: str) -> InputError:
        """The error for a fault in one of its own cells."""
        return InputError([Problem(self.source_file, self.source_row, column, value, expected)])


def apply_corrections(
    corrections: pl.DataFrame,
    batches: Mapping[str, list[Batch]],
    skipped: Collection[str],
    parser: Parser,
    log: Log,
) -> list[pl.DataFrame]:
    """Correct the batches in place, in order. Returns the rows of `meta.corrected_value`."""
    changes = []
    for row in corrections.iter_rows(named=True):
        correction = Correction(**row)
        with log.collecting():
            declared = _input_of(correction)
            if declared.name not in skipped:
                changes += _apply(correction, declared, batches.get(declared.name, []), parser)
    return changes


def _input_of(correction: Correction) -> Input:
    name = snake_case(re.sub(r"(?i)^input\.|\.(?:csv|xlsx?|parquet)$", "", correction.input))
    known = {
        each: declared for each, declared in declared_inputs().items() if each != "corrections"
    }
    if name not in known:
        raise correction.refusal("input", correction.input, f"an input.{suggest(name, known)}")
    return known[name]


def _apply(
    correction: Correction, declared: Input, batches: Sequence[Batch], parser: Parser
) -> list[pl.DataFrame]:
    column, value = _change_of(correction, declared, parser)
    tests = [_parse_test(correction, part, declared) for part in _AND.split(correction.condition)]
    # A blank is any mark for one, unless the count shows that only empty cells are meant.
    chosen = [_rows_meeting(correction, tests, batch, parser, BLANKS) for batch in batches]
    if sum(mask.sum() for mask in chosen) != correction.row_count:
        narrow = [_rows_meeting(correction, tests, batch, parser, {""}) for batch in batches]
        chosen = narrow if sum(mask.sum() for mask in narrow) == correction.row_count else chosen
    _check_count(correction, batches, chosen)
    changes = []
    for batch, mask in zip(batches, chosen, strict=True):
        before = replace(batch, rows=batch.rows.filter(mask))
        if column is None:
            batch.rows = batch.rows.filter(~mask)
            changes += [_record(correction, before, name, None) for name in declared.by_name]
        else:
            _change(correction, batch, mask, column, value)
            after = replace(batch, rows=batch.rows.filter(mask))
            changes.append(_record(correction, before, column.name, after))
    return changes


def _column_named(
    correction: Correction, cell: str, name: str, known: Mapping[str, Column]
) -> Column:
    if snake_case(name) not in known:
        raise correction.refusal(cell, name, f"one of the columns {', '.join(known)}")
    return known[snake_case(name)]


def _change_of(
    correction: Correction, declared: Input, parser: Parser
) -> tuple[Column | None, Any]:
    """The column to change and its value or factor; no column for an exclusion."""
    if correction.action == "exclude":
        if given := correction.column_name or correction.value:
            nothing = "no column_name or value, since `exclude` drops whole rows"
            raise correction.refusal("action", given, nothing)
        return None, None
    column = _column_named(
        correction, "column_name", correction.column_name or "", declared.by_name
    )
    is_factor = correction.action == "multiply"
    if is_factor and column.type != "number":
        raise correction.refusal("column_name", column.name, "a measured quantity to multiply")
    value, expected = parser.parse_one(_FACTOR if is_factor else column, correction.value)
    if expected or (value is None and (is_factor or column.needs_value)):
        raise correction.refusal("value", correction.value or "", expected or "a value")
    return column, value


def _parse_test(correction: Correction, text: str, declared: Input) -> tuple[Column, str, str]:
    test = re.fullmatch(rf"{_TEST}(.*)", text.strip())
    if test is None:
        expected = "tests such as `landing_id = L17 and tonnes > 500`, with = != < <= > or >="
        raise correction.refusal("condition", text, expected)
    column = _column_named(correction, "condition", test[1], declared.by_name | _PLACES)
    if test[2] in _ORDERINGS and column.type == "text":
        raise correction.refusal("condition", text, f"= or != for {column.name}, which is text")
    return column, test[2], tidy(re.sub(r"^'(.*)'$", r"\1", test[3]))


def _rows_meeting(
    correction: Correction,
    tests: list[tuple[Column, str, str]],
    batch: Batch,
    parser: Parser,
    blanks: Collection[str],
) -> pl.Series:
    rows = batch.rows.with_columns(source_file=pl.lit(batch.file))
    conditions = []
    for column, sign, text in tests:
        value, expected = parser.parse_one(column, text)
        if sign in _ORDERINGS:
            if value is None:
                raise correction.refusal("condition", text, expected or "a value to compare with")
            conditions.append(_ORDERINGS[sign](pl.col(column.name), value))
        else:
            same = _equals(rows, column, None if expected else value, text, bool(expected))
            if not text:
                same |= (
                    _unread_text(rows, column)
                    .str.to_lowercase()
                    .is_in(list(blanks))
                    .fill_null(False)
                )
            conditions.append(~same if sign in ("!=", "<>") else same)
    return rows.select(pl.all_horizontal(conditions).fill_null(False)).to_series()


def _equals(rows: pl.DataFrame, column: Column, value: Any, text: str, unreadable: bool) -> pl.Expr:
    """Equal as values or, for a cell that could not be read, as text."""
    cell, bad_text = pl.col(column.name), _unread_text(rows, column)
    same = cell.eq_missing(value) & bad_text.is_null()
    if isinstance(value, str) and not rows.select(same.any()).item():
        same = folded(cell).eq_missing(fold(value))
    return bad_text.eq_missing(text) | (same & (not unreadable))


def _unread_text(rows: pl.DataFrame, column: Column) -> pl.Expr:
    if (faults := fault_column(column.name)) not in rows.columns:
        return pl.lit(None, pl.String)
    return pl.col(faults).struct.field("text").str.strip_chars()


def _check_count(correction: Correction, batches: Sequence[Batch], chosen: list[pl.Series]) -> None:
    count = sum(int(mask.sum()) for mask in chosen)
    if count != correction.row_count:
        places = [
            f"{batch.file} {name_rows(batch.rows.get_column(ROW).filter(mask).to_list())}"
            for batch, mask in zip(batches, chosen, strict=True)
            if mask.any()
        ]
        expected = (
            f"the number of rows that meet `{correction.condition}`, which is "
            f"{count_of(count, 'row')} of {correction.input}"
        ) + (f" ({'; '.join(places)})" if places else "")
        raise correction.refusal("row_count", str(correction.row_count), expected)


def _change(
    correction: Correction, batch: Batch, mask: pl.Series, column: Column, value: Any
) -> None:
    name, faults = column.name, fault_column(column.name)
    if correction.action == "multiply":
        if len(mask) and mask.all() and batch.converted.get(name) == Fraction(str(value)):
            expected = (
                f"no second conversion: the heading in {batch.file} names its unit, which is "
                "already applied. Remove this correction, or set `units` in place of the heading's"
            )
            raise correction.refusal("value", correction.value, expected)
        new = pl.lit(scaled(batch.rows.get_column(name), Fraction(str(value))))
    else:
        new = pl.lit(value, POLARS_TYPES[column.type])
        if faults in batch.rows.columns:
            batch.rows = batch.rows.with_columns(pl.when(~mask).then(faults).alias(faults))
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
