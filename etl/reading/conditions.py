"""One correction, and the rows that meet its condition."""

import operator
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from ...store.errors import InputError, Problem
from ..schema import Column, Input
from .batch import Batch
from .grid import ROW
from .spelling import fold, snake_case, tidy
from .values import Parser, fault_column
from .words import folded

Test = tuple[Column, str, str]
"""A column, a sign, and the text to compare with."""

_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TEST = r"(\w+)\s*(<=|>=|!=|<>|==?|<|>)\s*"
_AND = re.compile(rf"(?i)(?:\s*[;&,]\s*|\s+and\s+)(?={_TEST.replace('(', '(?:')})")
_PLACES = {
    "source_file": Column("source_file", "text", "The file."),
    ROW: Column(ROW, "integer", "The row."),
}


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


def input_named(text: str) -> str:
    """The input that a correction means, though it may name its table or its file."""
    return snake_case(re.sub(r"(?i)^input\.|\.(?:csv|xlsx?|parquet)$", "", text))


def column_named(
    correction: Correction, cell: str, name: str, known: Mapping[str, Column]
) -> Column:
    """The column that one of a correction's cells names."""
    if snake_case(name) not in known:
        raise correction.refusal(cell, name, f"one of the columns {', '.join(known)}")
    return known[snake_case(name)]


def parse_condition(correction: Correction, declared: Input) -> list[Test]:
    """The tests that a row must all pass."""
    return [_parse_test(correction, part, declared) for part in _AND.split(correction.condition)]


def _parse_test(correction: Correction, text: str, declared: Input) -> Test:
    test = re.fullmatch(rf"{_TEST}(.*)", text.strip())
    if test is None:
        expected = "tests such as `landing_id = L17 and tonnes > 500`, with = != < <= > or >="
        raise correction.refusal("condition", text, expected)
    column = column_named(correction, "condition", test[1], declared.by_name | _PLACES)
    if test[2] in _ORDERINGS and column.type == "text":
        raise correction.refusal("condition", text, f"= or != for {column.name}, which is text")
    return column, test[2], tidy(re.sub(r"^'(.*)'$", r"\1", test[3]))


def rows_meeting(
    correction: Correction,
    tests: list[Test],
    batch: Batch,
    parser: Parser,
    blanks: Collection[str],
) -> pl.Series:
    """Whether each row passes the tests. `blanks` are the texts that count as no value."""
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
                    unread_text(rows, column)
                    .str.to_lowercase()
                    .is_in(list(blanks))
                    .fill_null(False)
                )
            conditions.append(~same if sign in ("!=", "<>") else same)
    return rows.select(pl.all_horizontal(conditions).fill_null(False)).to_series()


def _equals(rows: pl.DataFrame, column: Column, value: Any, text: str, unreadable: bool) -> pl.Expr:
    """Equal as values or, for a cell that could not be read, as text."""
    cell, bad_text = pl.col(column.name), unread_text(rows, column)
    same = cell.eq_missing(value) & bad_text.is_null()
    if isinstance(value, str) and not rows.select(same.any()).item():
        same = folded(cell).eq_missing(fold(value))
    return bad_text.eq_missing(text) | (same & (not unreadable))


def unread_text(rows: pl.DataFrame, column: Column) -> pl.Expr:
    """The text of each cell that could not be read as a value."""
    if (faults := fault_column(column.name)) not in rows.columns:
        return pl.lit(None, pl.String)
    return pl.col(faults).struct.field("text").str.strip_chars()
