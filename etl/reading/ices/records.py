"""The fields that are read from ICES files, under their CSV names, and rows of them as text."""

from collections.abc import Sequence

import polars as pl

from ....store.errors import InputError, Problem
from ..grid import ROW
from ..log import refusal

FILE = "source_file"
MAX_RECORDS = 10_000_000
MAX_VALUE_CHARACTERS = 10_000
_BLOCK_ROWS = 50_000

# The fields of each XML element. A CSV heading joins the two names, as in LogTime.
FIELDS = {
    "Cruise": "LocalID StartDate",
    "Instrument": "ID Frequency",
    "EchoType": "ID",
    "Species": "SpeciesCode",
    "Log": "Distance Time Origin Validity",
    "Sample": "ChannelDepthUpper ChannelDepthLower PingAxisInterval PingAxisIntervalType "
    "PingAxisIntervalUnit PingAxisIntervalOrigin Instrument",
    "Data": "SaCategory EchoType Type Unit Value",
    "Haul": "Gear Number StationName Validity",
    "Catch": "DataType SpeciesCode SpeciesValidity SpeciesCategory SpeciesCategoryNumber "
    "WeightUnit SpeciesCategoryWeight SpeciesSex SubsampledNumber SubsamplingFactor "
    "SubsampleWeight LengthCode LengthClass LengthType NumberAtLength WeightAtLength",
    "Biology": "FishID LengthCode LengthClass WeightUnit IndividualWeight IndividualAge "
    "AgePlusGroup",
}
_REFERENCES = {"SampleInstrument": "InstrumentID", "DataEchoType": "EchoTypeID"}


def headings(element: str) -> list[str]:
    """The CSV names of an element's fields."""
    return [_REFERENCES.get(element + name, element + name) for name in FIELDS[element].split()]


HAUL = ("CruiseLocalID", "HaulGear", "HaulNumber")
SAMPLE = (*HAUL, "CatchSpeciesCode", "CatchSpeciesCategory")
# The tables of each format, as its CSV files have them.
TABLES = {
    "Acoustic": {
        "Cruise": headings("Cruise"),
        "Instrument": headings("Instrument"),
        "EchoType": [*headings("EchoType"), *headings("Species")],
        "Data": ["CruiseLocalID", *headings("Log"), *headings("Sample"), *headings("Data")],
    },
    "Biotic": {
        "Cruise": headings("Cruise"),
        "Haul": ["CruiseLocalID", *headings("Haul")],
        "Catch": [*HAUL, *headings("Catch")],
        "Biology": [*SAMPLE, *headings("Biology")],
    },
}
Tables = dict[str, pl.DataFrame]


class Rows:
    """Gathers rows of text in blocks, which take a fraction of the memory of Python's lists."""

    def __init__(self, file: str, texts: Sequence[str], integers: Sequence[str] = (ROW,)) -> None:
        self._file = file
        self._schema = pl.Schema(
            [*((name, pl.String()) for name in texts), *((name, pl.Int32()) for name in integers)]
        )
        self._blocks: list[pl.DataFrame] = []
        self._open: list[Sequence[str | int | None]] = []
        self.count = 0

    def add(self, row: Sequence[str | int | None]) -> None:
        """Add one row: its texts, then its integers."""
        self._open.append(row)
        self.count += 1
        if self.count > MAX_RECORDS:
            raise refusal(self._file, f"at most {MAX_RECORDS:,} records of a kind. Split the file")
        if len(self._open) == _BLOCK_ROWS:
            self._close_block()

    def _close_block(self) -> None:
        self._blocks.append(pl.DataFrame(self._open, schema=self._schema, orient="row"))
        self._open = []

    def frame(self) -> pl.DataFrame:
        """All the rows."""
        self._close_block()
        return pl.concat(self._blocks)


def refuse(offenders: pl.DataFrame, expected: str, found: str | pl.Expr | None = None) -> None:
    """Stop at the first of some rows, if there are any. `found` is a column, or any expression."""
    if offenders.is_empty():
        return
    shown = pl.col(found) if isinstance(found, str) else pl.lit(None) if found is None else found
    file, row, value = offenders.select(FILE, ROW, found=shown.cast(pl.String)).row(0)
    column = found if isinstance(found, str) else None
    others = f" ({offenders.height - 1:,} more likewise)" if offenders.height > 1 else ""
    raise InputError([Problem(file, row, column, value or (column and ""), expected + others)])


def as_numbers(rows: pl.DataFrame, *names: str) -> pl.DataFrame:
    """The rows with these columns as numbers, none of which may be negative."""
    for name in names:
        number = pl.col(name).cast(pl.Float64, strict=False)
        is_sound = (number.is_finite() & (number >= 0)).fill_null(False)
        refuse(rows.filter(pl.col(name).is_not_null(), ~is_sound), "a number of 0 or more", name)
    return rows.with_columns(pl.col(names).cast(pl.Float64))


def require(rows: pl.DataFrame, *names: str) -> None:
    """Stop at a blank in any of these columns."""
    for name in names:
        refuse(rows.filter(pl.col(name).is_null()), "a value", name)


def as_time(text: pl.Expr) -> pl.Expr:
    """An ICES or StoX time, to the second, or null. StoX once wrote 11:58 as 11:58.000Z."""
    pattern = r"^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(:\d\d)?(?:\.\d+)?(?:Z|\+00:?00)?$"
    whole = pl.when(text.str.contains(pattern)).then(text.str.replace(pattern, "${1} ${2}${3}:00"))
    return whole.str.slice(0, 19).str.to_datetime("%Y-%m-%d %H:%M:%S", strict=False)


def some_of(names: pl.Series, most: int = 12) -> str:
    """Distinct names, few enough for a message."""
    distinct = names.drop_nulls().unique(maintain_order=True).cast(pl.String)
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return (", ".join(distinct.head(most)) or "none") + more
