"""Numbers written with a decimal point or a decimal comma, grouped in thousands or not."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import polars as pl

from ..schema import Column
from .spelling import BLANKS, MONTH_NUMBERS
from .units import SPELLINGS, unit_of_column

Parsed = tuple[pl.Series, pl.Series | None]
"""The values and, if any text could not be read, what was expected in place of each such text."""

_ROWS_SAMPLED = 500
_POINT_OR_THOUSANDS = r"^[+-]?[1-9]\d{0,2}\.\d{3}$"
_AMBIGUOUS = (
    "a number that can be read only one way, but this mark could be a decimal or a thousands "
    'separator. Set `decimal_mark` in [inputs] to "," or "."'
)
_UNCALCULATED = (
    "a number, but this formula has no stored result. Open the workbook in Excel, calculate it "
    "(F9) and save it, or type the value"
)
# One way of writing is a slip, and no evidence, where the other is this many times as common.
_OUTVOTED = 5


@dataclass(frozen=True)
class NumberStyle:
    """What is known about a file's numbers before looking at them."""

    separator: str | None = None
    own_mark: str | None = None
    """The decimal mark set for this file, which outranks what its numbers suggest."""
    usual_mark: str | None = None
    """The decimal mark set for the project, which does not."""


class _Evidence(NamedTuple):
    """How many cells prove each way of writing, by making no sense with the other mark."""

    decimal_points: int
    decimal_commas: int
    grouping_commas: int
    grouping_points: int
    possible_decimal_commas: int


def parse_numbers(texts: Mapping[Column, pl.Series], style: NumberStyle) -> dict[Column, Parsed]:
    """Read a file's numeric columns together, since one may show how another is written."""
    quick = {column: text.cast(pl.Float64, strict=False) for column, text in texts.items()}
    all_read = all(
        quick[column].is_finite().sum() == text.count() for column, text in texts.items()
    )
    grouped = {column for column, text in texts.items() if _looks_grouped(text, column, style)}
    if all_read and not grouped and style.own_mark != ",":
        return {column: (values, None) for column, values in quick.items()}
    readings = {
        column: _readings(text, quick[column], column, style) for column, text in texts.items()
    }
    evidence = {column: _evidence(own) for column, own in readings.items()}
    file = _Evidence(*map(sum, zip(*evidence.values(), strict=True)))
    parsed = {}
    for column, own in readings.items():
        for_commas = _mark_for_commas(file, column, style)
        for_points = _mark_for_points(evidence[column], file, style, column in grouped)
        repairs = _choose(own, column, for_commas, for_points)
        parsed[column] = _repair(texts[column], quick[column], repairs)
    return parsed


def _looks_grouped(text: pl.Series, column: Column, style: NumberStyle) -> bool:
    """Whether a column such as 1.980, 6.802, 523 is likelier to have points for thousands.

    Three fixed decimals would have printed 523.000, and free ones 1.98 and often fewer than three.
    """
    cells = {cell.strip() for cell in text.head(_ROWS_SAMPLED).to_list() if cell}
    pointed = {cell for cell in cells if "." in cell}
    if not pointed or not all(re.match(_POINT_OR_THOUSANDS, cell) for cell in pointed):
        return False
    if any(re.fullmatch(r"\d{4,}", cell) for cell in cells):
        return False
    wholes = [int(cell) for cell in cells if re.fullmatch(r"[1-9]\d{0,2}", cell)]
    small, largest = len(wholes), max(map(float, pointed))
    if small == 1 and len(pointed) >= 2 * _OUTVOTED and wholes[0] <= 5 * largest < 100:
        return False  # One value of much the same size, typed without its decimals.
    if any(cell.endswith("0") for cell in pointed):
        return small > 0 and (len(pointed) >= 3 or column.type == "integer")
    return style.separator is not None and min(small, len(pointed)) >= 5


def split_own_units(
    text: pl.Series, column: Column, factor: Fraction
) -> tuple[pl.Series, pl.Series]:
    """For a column to be converted: its text less that unit, and the cells that need no converting.

    Those name their own unit, as 23.5% does under the heading CV (%).
    """
    ours = unit_of_column(column)
    own = f"%|{SPELLINGS.get(ours, ours.name)}" if ours else "%"
    for unit, spelling in SPELLINGS.items():
        is_theirs = ours and unit != ours and unit[1:] == (ours.dimension, ours.size * factor)
        if is_theirs and unit.name != "%":
            text = text.str.replace(rf"(?i)(\d)\s*(?:{spelling})\s*$", "${1}")
    return text, text.str.contains(rf"(?i)[\d.,]\s*(?:{own})\W*$|％").fill_null(False)


def as_integers(values: pl.Series, expected: pl.Series | None) -> Parsed:
    """Whole numbers as such; any other is a fault."""
    integers = values.cast(pl.Int32, strict=False)
    is_whole = integers.cast(pl.Float64).eq_missing(values)
    if is_whole.all():
        return integers, expected
    faults = pl.when(is_whole).then(expected).otherwise(pl.lit("a whole number"))
    return integers.set(~is_whole, None), pl.select(faults).to_series()


def _read_as(text: pl.Expr, decimal: str, thousands: str) -> pl.Expr:
    whole = rf"(?:\d*|[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+)"
    fits = text.str.contains(rf"^[+-]?{whole}(?:[{decimal}]\d*)?(?:e[+-]?\d+)?$")
    plain = text.str.replace_all(f"[{thousands} '’]", "").str.replace(",", ".", literal=True)
    value = plain.cast(pl.Float64, strict=False)
    return pl.when(fits & value.is_finite()).then(value)


def _bare_number(text: pl.Expr, column: Column) -> pl.Expr:
    """Without the words that may go with this column's numbers."""
    if column.name == "month":
        return text.str.strip_suffix(".").replace({k: str(v) for k, v in MONTH_NUMBERS.items()})
    if column.name == "quarter":
        return text.str.strip_prefix("q")
    if column.name == "age":
        return text.str.strip_suffix("+")
    if unit := unit_of_column(column):
        text = text.str.replace(rf"(\d) ?(?:{SPELLINGS.get(unit, unit.name)})$", "${1}")
    if column.above is None and (column.minimum is None or column.minimum < 0):
        text = text.str.replace(r"^\((\d.*)\)$|^(\d.*)-$", "-${1}${2}")
    return text


def _readings(
    text: pl.Series, quick: pl.Series, column: Column, style: NumberStyle
) -> pl.DataFrame:
    """Each distinct text that is in any doubt, as read with each decimal mark."""
    is_plain = quick.is_finite().fill_null(False) & ~text.str.contains(".", literal=True)
    is_settled = quick.is_finite().fill_null(False) & ~text.str.contains(_POINT_OR_THOUSANDS)
    # One plain decimal stands for all those of the column.
    decimals = text.filter(is_settled & ~is_plain).alias("text")
    distinct = pl.concat(
        [
            text.filter(~is_settled).alias("text").value_counts(name="cells"),
            decimals[:1].to_frame().with_columns(cells=pl.lit(len(decimals), pl.UInt32)),
        ]
    )
    tidy = (
        pl.col("text")
        .str.normalize("NFKC")
        .str.replace_all("[−–]", "-")
        .str.strip_chars(" \t\n\"'\x00\u200b\ufeff")
        .str.to_lowercase()
    )
    unit = unit_of_column(column)
    is_share = unit is not None and unit.dimension == "share"
    # A workbook may show any ratio or relative count as a percentage.
    may_be_share = style.separator is None and (unit is None or unit.dimension == "number")
    is_percent = pl.col("tidy").str.ends_with("%") & (is_share or may_be_share)
    percentage = pl.col("tidy").str.strip_chars_end("% ") + "e-2"
    bare = pl.when(is_percent).then(percentage).otherwise(_bare_number(pl.col("tidy"), column))
    return (
        distinct.with_columns(tidy=tidy)
        .with_columns(bare=bare)
        .with_columns(
            point=_read_as(pl.col("bare"), ".", ","),
            comma=_read_as(pl.col("bare"), ",", "."),
        )
    )


def _choose(
    own: pl.DataFrame, column: Column, for_commas: str | None, for_points: str | None
) -> pl.DataFrame:
    """The value of each text, or what was expected in its place."""
    point, comma, tidy = pl.col("point"), pl.col("comma"), pl.col("tidy")
    with_mark = {".": point, ",": comma, None: pl.lit(None, pl.Float64)}
    is_ambiguous = (point != comma).fill_null(False)
    value = (
        pl.when(~is_ambiguous)
        .then(pl.coalesce(point, comma))
        .when(tidy.str.contains(",", literal=True))
        .then(with_mark[for_commas])
        .otherwise(with_mark[for_points])
    )
    expected = (
        pl.when(value.is_not_null() | tidy.is_in([""] if column.needs_value else list(BLANKS)))
        .then(None)
        .when(is_ambiguous)
        .then(pl.lit(_AMBIGUOUS))
        .when(tidy.str.starts_with("="))
        .then(pl.lit(_UNCALCULATED))
        .otherwise(pl.lit("a whole number" if column.type == "integer" else "a number"))
    )
    return own.select("text", value=value, expected=expected)


def _evidence(readings: pl.DataFrame) -> _Evidence:
    point, comma = pl.col("point").is_not_null(), pl.col("comma").is_not_null()
    has_point, has_comma = (pl.col("tidy").str.contains(mark, literal=True) for mark in ".,")
    signs = {
        "decimal_points": point & ~comma,
        "decimal_commas": comma & ~point,
        "grouping_commas": point & ~comma & has_comma,
        "grouping_points": comma & ~point & has_point,
        "possible_decimal_commas": comma & has_comma,
    }
    counts = {name: pl.col("cells").filter(sign).sum() for name, sign in signs.items()}
    return _Evidence(**readings.select(**counts).row(0, named=True))


def _mark_for_commas(file: _Evidence, column: Column, style: NumberStyle) -> str | None:
    """The decimal mark with which to read 1,234; None if nothing settles it."""
    if style.own_mark:
        return style.own_mark
    if file.decimal_commas and file.decimal_commas >= _OUTVOTED * file.grouping_commas:
        return ","
    if file.grouping_commas and file.grouping_commas >= _OUTVOTED * file.decimal_commas:
        return "."
    if style.usual_mark or file.decimal_commas:
        return style.usual_mark
    if style.separator == ";" and not file.decimal_points:
        return ","
    return "." if column.type == "integer" else None


def _mark_for_points(
    own: _Evidence, file: _Evidence, style: NumberStyle, looks_grouped: bool
) -> str | None:
    """The decimal mark with which to read 1.234: a point, unless something speaks against it."""
    if style.separator is None and not looks_grouped:
        # A cell that holds a number reaches us with a point, whatever the settings say.
        is_settled = "." in (style.own_mark, style.usual_mark)
        return None if file.grouping_points and not is_settled else "."
    if style.own_mark:
        return style.own_mark
    # Decimal points in any column show the file's mark, unless it has many commas too.
    others = file.possible_decimal_commas + file.grouping_points
    if file.decimal_points and file.decimal_points >= _OUTVOTED * others and not style.usual_mark:
        return "."
    if own.decimal_points or file.grouping_commas:
        return style.usual_mark if file.grouping_points else "."
    if file.grouping_points:
        return ","
    return style.usual_mark if file.possible_decimal_commas or looks_grouped else "."


def _repair(text: pl.Series, quick: pl.Series, repairs: pl.DataFrame) -> Parsed:
    if repairs.is_empty():
        return quick, None
    rows = pl.DataFrame({"text": text, "quick": quick}).join(
        repairs.with_columns(repaired=True), on="text", how="left", maintain_order="left"
    )
    values = rows.select(pl.when("repaired").then("value").otherwise("quick")).to_series()
    has_faults = repairs.get_column("expected").is_not_null().any()
    return values, rows.get_column("expected") if has_faults else None
