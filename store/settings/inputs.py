"""Settings under `[inputs]`."""

import codecs
from math import inf
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field, PositiveFloat

from .base import Section
from .ices import IcesSurvey


def _known_encoding(name: str) -> str:
    try:
        "".encode(name)
    except LookupError:
        raise ValueError("expected the name of an encoding, such as cp1252 or cp1251") from None
    return codecs.lookup(name).name


def _known_zone(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (LookupError, ValueError, OSError):
        raise ValueError("expected the name of a time zone, such as Africa/Johannesburg") from None


def _as_text(value: Any) -> Any:
    """TOML numbers and dates stand for the text that a file would hold."""
    return value if isinstance(value, str | bool | list | dict) else str(value)


def _unit_or_factor(value: Any) -> Any:
    if not isinstance(value, str) and not (type(value) in (int, float) and 0 < value < inf):
        raise ValueError('expected a unit, such as "kg", or a factor above zero')
    return value


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _as_pairs(value: Any) -> Any:
    return value if isinstance(value, dict) else {str(name): name for name in _as_list(value)}


Cell = Annotated[str, BeforeValidator(_as_text)]
Cells = Annotated[list[Cell], BeforeValidator(_as_list)]
Encoding = Annotated[str, AfterValidator(_known_encoding)]
TimeZone = Annotated[str, AfterValidator(_known_zone)]
DateOrder = Literal["day_first", "month_first", "year_first"]
DecimalMark = Literal[".", ","]


class Lookup(Section):
    """A second file that gives each row more columns, such as a sample's date and place."""

    file: str
    """Its path within the inputs folder."""
    sheet: Cell | None = None
    """Its sheet, if it is a workbook."""
    table: Cell | None = None
    """Its table, if it is a database."""
    key: Annotated[dict[str, str], BeforeValidator(_as_pairs), Field(min_length=1)]
    """The heading or headings that both files have, or `{ first = "second" }` if they differ."""
    columns: dict[str, str] = {}
    """Our column = its heading. Columns that already have our names need no entry."""


class FileMapping(Section):
    """How one of the project's own files fills an input. Several may fill the same input."""

    input: str
    """The input that it fills."""
    file: str | None = None
    """Its path within the inputs folder; `*` stands for any text. Default: the input's name."""
    sheet: Cell | None = None
    """The sheet of a workbook; `*` stands for any text. Default: the sheet that has the columns."""
    table: Cell | None = None
    """The table of an Access, SQLite or DuckDB file; `*` stands for any text."""
    columns: dict[str, str] = {}
    """Our column = the file's heading. Columns that already have our names need no entry."""
    constants: dict[str, Cell] = {}
    """Our column = its value on every row, for columns that the file lacks."""
    units: dict[str, Annotated[float | str, BeforeValidator(_unit_or_factor)]] = {}
    """Our column = the file's unit (such as kg, kt, mm, million, %), or a factor to multiply by."""
    codes: dict[str, dict[str, Cell]] = {}
    """As `inputs.codes`, for this file alone."""
    only_rows: dict[str, Cells] = {}
    """The file's heading = the value or values of the rows to load."""
    ignore_columns: Cells = []
    """Headings that are not to be read."""
    lookup: Lookup | None = None
    """A second file from which to take more columns."""
    one_row_per_fish: bool = False
    """Each row is one fish: count the rows of each length."""
    fish_mass_column: str | None = None
    """With `one_row_per_fish`, the heading of each fish's mass; their sum is `sample_mass_g`."""
    repeated_rows: Literal["refuse", "sum", "merge"] = "refuse"
    """`sum` adds rows that differ only in tonnes, count, numbers or fish_measured; `merge` drops
    exact repeats."""
    wide_year: Literal["calendar", "fishing"] | None = None
    """What the year means in a year-by-month table whose months run past December."""
    decimal_mark: DecimalMark | None = None
    """As `inputs.decimal_mark`, for this file alone."""
    date_order: DateOrder | None = None
    """As `inputs.date_order`, for this file alone."""
    time_zone: TimeZone | None = None
    """As `inputs.time_zone`, for this file alone."""
    encoding: Encoding | None = None
    """As `inputs.encoding`, for this file alone."""


class InputSettings(Section):
    """How the project's files are read."""

    decimal_mark: DecimalMark | None = None
    """Settles numbers such as 1,234 in a file whose other numbers do not."""
    date_order: DateOrder | None = None
    """Settles dates such as 01/02/2024. Default: the only order that fits the file's dates."""
    time_zone: TimeZone | None = None
    """Where time stamps that name a zone are dated, as "Europe/Oslo". Default: as written."""
    encoding: Encoding | None = None
    """Encoding of text files that are not UTF-8 or UTF-16. Default: Windows-1252, if it fits."""
    ignore: Cells = []
    """Files in the inputs folder that are not inputs; `*` stands for any text."""
    codes: dict[str, dict[str, Cell]] = {}
    """For each of our columns, the files' code = our value; `""` makes it blank."""
    species_names: dict[str, list[str]] = {
        "sardine": ["sardines", "pilchard", "pilchards", "sardyn", "pelser", "Sardinops sagax"],
        "anchovy": ["anchovies", "Cape anchovy", "ansjovis", "Engraulis encrasicolus"],
        "round_herring": [
            "redeye",
            "redeye round herring",
            "redeye herring",
            "rooioog",
            "Etrumeus whiteheadi",
        ],
        "horse_mackerel": ["maasbanker", "Cape horse mackerel", "Trachurus capensis"],
        "mackerel": ["chub mackerel", "makriel", "Scomber japonicus"],
    }
    """Other names by which files may call each species."""
    max_file_mb: PositiveFloat = 2000
    """Largest file that is read. A workbook may unpack to a quarter of this."""
    files: list[FileMapping] = []
    """Files whose names, headings, units or layout differ from ours."""
    ices: list[IcesSurvey] = []
    """Surveys in the ICES Acoustic and Biotic formats."""
