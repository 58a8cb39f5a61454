"""A sheet as Excel shows it, whichever kind of workbook holds it."""

import ast
import operator
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

import polars as pl

from .grid import Merge
from .units import named_unit

Cell = tuple[int, int, str]
"""Row and column, from 0, and some text."""

# Stands for an uncalculated formula whose own text could pass for a name.
SOME_FORMULA = "=FORMULA()"
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')
_OPERATIONS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


class Style(NamedTuple):
    """What a cell's format does to the meaning of its number."""

    scale: Literal["percent", "thousands"] | None = None
    unit: str = ""
    """Shown after the number."""
    is_struck: bool = False


def style_of(number_format: str, is_struck: bool) -> Style:
    """`0.0%` shows a percentage, `#,##0,` thousands, and `0 "kg"` a unit."""
    positive = re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', number_format)[0]
    code = _LITERAL.sub("", positive)
    words = "".join(quoted + escaped for quoted, escaped in _LITERAL.findall(positive)).strip()
    if "%" in code:
        return Style("percent", "%", is_struck)
    if re.search(r"[0#],+(?![0#?,])", code):
        return Style("thousands", "", is_struck)
    return Style(None, words if named_unit(words) else "", is_struck)


@dataclass
class Sheet:
    """`cells` is text, from the sheet's first row and column, in columns named by position."""

    cells: pl.DataFrame
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    struck_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    shown_in_thousands: set[int] = field(default_factory=set)

    def write(self, cells: Iterable[Cell]) -> None:
        """Put text in some cells, making room for it."""
        by_column: dict[int, dict[int, str]] = defaultdict(dict)
        for row, position, text in cells:
            by_column[position][row] = text
        if not by_column:
            return
        height = max(self.cells.height, *(max(rows) + 1 for rows in by_column.values()))
        blank, columns = pl.Series(dtype=pl.String), {}
        for at in range(max(self.cells.width, max(by_column) + 1)):
            column = self.cells.get_column(str(at), default=blank)
            column = column.extend_constant(None, height - len(column))
            if rows := by_column.get(at):
                column = column.scatter(list(rows), list(rows.values()))
            columns[str(at)] = column
        self.cells = pl.DataFrame(columns)

    def show(self, numbers: Iterable[tuple[int, int, str, Style]]) -> None:
        """Write numbers with the unit that their format shows, and with every stored digit."""
        shown = []
        for row, position, number, style in numbers:
            if style.scale == "thousands":
                self.shown_in_thousands.add(position)
            elif style.scale == "percent":
                shown.append((row, position, f"{Decimal(repr(float(number))).scaleb(2):f}%"))
            elif style.unit:
                shown.append((row, position, f"{float(number):.15g} {style.unit}"))
        self.write(shown)


def arithmetic(formula: str) -> str | None:
    """The result of a formula such as 15+25, which refers to no cell and calls no function."""

    def value(node: ast.expr) -> Decimal:
        match node:
            case ast.BinOp(left, operation, right):
                return Decimal(_OPERATIONS[type(operation)](value(left), value(right)))
            case ast.UnaryOp(sign, operand):
                return -value(operand) if isinstance(sign, ast.USub) else value(operand)
        return Decimal(ast.unparse(node))

    if not re.fullmatch(r"[\d.+*/() -]{1,400}", formula):
        return None
    try:
        result = value(ast.parse(formula.strip(), mode="eval").body)
    except (SyntaxError, KeyError, ArithmeticError, RecursionError):
        return None
    return repr(float(result)).removesuffix(".0")
