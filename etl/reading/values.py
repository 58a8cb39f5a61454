"""From text to typed values, keeping each text that cannot be read so that it can be corrected."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import Any

import polars as pl

from ...store.settings.inputs import FileMapping, InputSettings
from ..schema import Column, ColumnType
from .dates import parse_dates
from .grid import DAY_ZERO_1900, ROW_FAULT, fault
from .numbers import NumberStyle, as_integers, parse_numbers, split_own_units
from .plausibility import PLUS_GROUP
from .words import apply_codes, parse_text

POLARS_TYPES: dict[ColumnType, pl.DataType] = {
    "text": pl.String(),
    "integer": pl.Int32(),
    "number": pl.Float64(),
    "date": pl.Date(),
}


def fault_column(name: str) -> str:
    """The column that says, where a value could not be read, what was found and expected."""
    return ROW_FAULT + name


@dataclass(frozen=True)
class Parser:
    """Reads values as the settings of one file say."""

    settings: InputSettings
    mapping: FileMapping
    synonyms: Mapping[str, str]

    def parse(
        self,
        texts: Mapping[Column, pl.Series],
        separator: str | None = ",",
        factors: Mapping[str, Fraction] | None = None,
        day_zero: date | None = DAY_ZERO_1900,
    ) -> pl.DataFrame:
        """The typed columns, with a fault column for each that has faults."""
        coded = {column: self._decoded(column, text) for column, text in texts.items()}
        factors, has_own_unit = factors or {}, {}
        for each in (column for column in texts if column.name in factors):
            coded[each], has_own_unit[each] = split_own_units(coded[each], each, factors[each.name])

        def of_type(*types: str) -> dict[Column, pl.Series]:
            return {column: text for column, text in coded.items() if column.type in types}

        style = NumberStyle(separator, self.mapping.decimal_mark, self.settings.decimal_mark)
        order = self.mapping.date_order or self.settings.date_order
        parsed = parse_numbers(of_type("number", "integer"), style)
        parsed |= parse_dates(of_type("date"), order, separator is None, day_zero)
        parsed |= {
            each: parse_text(text, each, self.synonyms) for each, text in of_type("text").items()
        }
        columns = []
        for column, (values, expected) in parsed.items():
            if column.name in factors:
                values = values.zip_with(has_own_unit[column], scaled(values, factors[column.name]))
            if column.type == "integer":
                values, expected = as_integers(values, expected)
            columns.append(values.alias(column.name))
            if column.name == "age":
                columns.append(coded[column].str.contains(r"\+\W*$").alias(PLUS_GROUP))
            if expected is not None:
                faults = fault(pl.lit(texts[column]), pl.lit(expected))
                faults = pl.when(expected.is_not_null()).then(faults)
                columns.append(pl.select(faults.alias(fault_column(column.name))).to_series())
        return pl.DataFrame(columns)

    def parse_one(self, column: Column, text: str | None) -> tuple[Any, str | None]:
        """One value, and what was expected if it cannot be read."""
        row = self.parse({column: pl.Series([text], dtype=pl.String)}).row(0, named=True)
        found = row.get(fault_column(column.name))
        return row[column.name], found["expected"] if found else None

    def _decoded(self, column: Column, text: pl.Series) -> pl.Series:
        codes: dict[str, str] = {}
        for scope in (self.settings.codes, self.mapping.codes):
            codes |= scope.get(column.domain, {}) | scope.get(column.name, {})
        return apply_codes(text, codes, bool(column.list_of)) if codes else text


def scaled(values: pl.Series, factor: Fraction) -> pl.Series:
    """Values times a factor, as the decimals that a person would get: 6.802 kt is 6802 t."""
    product = values * float(factor)
    # Fifteen digits drop the error of binary arithmetic; the parser then gives the nearest double.
    exponent = (product.abs().log10().floor() - 14).clip(-300, 300).fill_nan(0).cast(pl.Int32)
    digits = (product / 10.0 ** exponent.cast(pl.Float64)).round().cast(pl.Int64, strict=False)
    rounded = (digits.cast(pl.String) + "e" + exponent.cast(pl.String)).cast(pl.Float64)
    return rounded.fill_null(product)
