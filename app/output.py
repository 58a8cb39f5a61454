"""Rows on standard output, for people or for programs."""

import csv
import json
import math
import sys
from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Any, Literal

import typer

from .columns import distinct_names

Format = Literal["table", "csv", "json"]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]


def print_rows(
    columns: Sequence[str], rows: Sequence[Sequence[Any]], output_format: Format = "table"
) -> None:
    """Print every row. CSV and JSON keep every digit; a table shows ten."""
    if output_format == "csv":
        csv.writer(sys.stdout, lineterminator="\n").writerows([columns, *rows])
    elif output_format == "json":
        names = distinct_names(columns)
        print_json([dict(zip(names, row, strict=True)) for row in rows])
    else:
        _print_table(columns, rows)


def print_json(value: Any) -> None:
    """Print valid JSON, which has no NaN: one is written as text, so that it still shows."""
    print(json.dumps(_jsonable(value), indent=2, default=str))


def _jsonable(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else str(value)
    return value


def _cell(value: Any) -> str:
    if value is None:
        return ""
    return f"{value:.10g}" if isinstance(value, float) else " ".join(str(value).splitlines())


def _print_table(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    cells = [list(columns), *([_cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    numeric = [
        any(type(row[index]) in (int, float, Decimal) for row in rows)
        for index in range(len(columns))
    ]
    cells.insert(1, ["-" * width for width in widths])
    for line in cells:
        padded = (
            text.rjust(width) if right else text.ljust(width)
            for text, width, right in zip(line, widths, numeric, strict=True)
        )
        print("  ".join(padded).rstrip())
