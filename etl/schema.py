"""How an input is declared. One declaration drives its checks, its table and its manual entry."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from ..store.tables import Field, Table

if TYPE_CHECKING:
    import polars as pl

    from ..store.settings import Settings

ColumnType = Literal["text", "integer", "number", "date"]
SQL_TYPES: dict[ColumnType, str] = {
    "text": "VARCHAR",
    "integer": "INTEGER",
    "number": "DOUBLE",
    "date": "DATE",
}
SOURCE_FIELDS = (
    Field("source_file", "VARCHAR", "The file that the row came from."),
    Field("source_row", "INTEGER", "Its row in that file, counting from 1 at the top."),
)


@dataclass(frozen=True)
class Plausible:
    """What an amount can believably be. Outside that it is doubted, and far outside refused."""

    range: str
    """The key of `[checks.ranges]` that holds its limits."""
    zero: Literal["real", "doubtful", "impossible"] = "real"
    of: str | None = None
    """The amount of fish that it describes. Where that is zero, there is nothing to judge."""
    is_class: bool = False
    """Whether it is the lower edge of a length class."""


@dataclass(frozen=True)
class Column:
    """One column of an input."""

    name: str
    type: ColumnType
    description: str
    unit: str | None = None
    required: bool = True
    """Whether every row needs a value."""
    optional_in_file: bool = False
    """Whether a file may leave the column out; such a column is never required."""
    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None
    """A lower limit that is itself not allowed."""
    choices: tuple[str, ...] = ()
    references: str | None = None
    """`input.column` that must hold the value, if that input is present."""
    list_of: str | None = None
    """The column whose values this one lists, separated by spaces."""
    plausible: Plausible | None = None
    sought_if: Callable[["Settings", Collection[str]], bool] | None = None
    """Given the settings and a file's other columns, whether to look for this one unasked."""

    @property
    def domain(self) -> str:
        """What its values name. Columns of one domain share codes and spellings."""
        return self.list_of or (self.references or self.name).rpartition(".")[2]

    @property
    def needs_value(self) -> bool:
        """Whether a blank is a fault."""
        return self.required and not self.optional_in_file


@dataclass(frozen=True)
class Rule:
    """A check on rows that the columns' own types and ranges cannot express."""

    column: str
    expected: str
    offends: Callable[[Mapping[str, "pl.DataFrame"], "Settings"], "pl.Expr"]
    """Given every typed input by name and the settings, what is true of an offending row."""
    same_within: tuple[str, ...] = ()
    """If given, no row offends unless `column` varies within such a group. That is quick to see."""


@dataclass(frozen=True)
class Input:
    """One kind of file that a project may hold."""

    name: str
    description: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    """Columns that no two rows may share."""
    rules: tuple[Rule, ...] = ()

    @property
    def by_name(self) -> dict[str, Column]:
        """Its columns, by name."""
        return {column.name: column for column in self.columns}

    @property
    def table(self) -> Table:
        """The table that it fills."""
        fields = tuple(
            Field(
                column.name,
                SQL_TYPES[column.type],
                column.description + (f" [{column.unit}]" if column.unit else ""),
                nullable=not column.needs_value,
            )
            for column in self.columns
        )
        return Table(f"input.{self.name}", self.description, fields + SOURCE_FIELDS)
