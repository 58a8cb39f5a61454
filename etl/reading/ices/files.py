"""Opening the files of one ICES survey."""

import gzip
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

import polars as pl

from ....store.errors import suggest
from ....store.hashing import hash_of_file
from ....store.settings import SETTINGS_NAME, Settings
from ....store.settings.inputs import FileMapping
from ...inputs import declared_inputs
from ..conversion import unit_factors
from ..discovery import Source, check_readable, listed_files
from ..formats import read_grids
from ..grid import ROW, ROW_FAULT, Cells, Grid
from ..log import Log, refusal
from ..margins import keep_data_rows
from ..spelling import BLANKS, matches, squash, tidy
from ..words import respell
from .csv_file import read_csv
from .records import FILE, TABLES, Tables, refuse
from .xml_file import read_xml

_CHUNK_BYTES = 1 << 16
# The vocabulary's own name, which an IDREF carries and some exports leave on the code.
_CODE_PREFIX = r"^(?:AC_[A-Za-z]+|SpecWoRMS|Gear)_"
# Columns of StoX's tables that have no bearing here.
_PASSED_OVER = ("survey", "year", "includeintotal")


@dataclass
class SurveyFiles:
    """Reads the files that settings name, and notes which input each one serves."""

    folder: Path
    settings: Settings
    log: Log
    hashes: dict[tuple[str, str], str] = field(default_factory=dict)
    """By input and file."""
    side_rows: dict[tuple[str, str], int] = field(default_factory=dict)
    """The rows of each side table, likewise."""

    def _matching(self, patterns: Sequence[str], but: Sequence[str] = ()) -> list[str]:
        listed, found = listed_files(self.folder, self.settings), []
        files = [file for file in listed if not any(matches(file, other) for other in but)]
        for pattern in patterns:
            if not (own := [file for file in files if matches(file, pattern)]):
                expected = f"a file in the inputs folder.{suggest(pattern, files)}"
                raise refusal(SETTINGS_NAME, expected, pattern)
            found += own
        return list(dict.fromkeys(found))

    def ices(
        self, kind: str, patterns: Sequence[str], serves: str, side_tables: Sequence[str] = ()
    ) -> Tables:
        """The tables of all the Acoustic or all the Biotic files, with `FILE` and `ROW`.

        A side table is not among them, though Biotic* fits BioticAssignment.txt.
        """
        found = self._matching(patterns, but=side_tables)
        files = [self._ices_file(kind, file, serves) for file in found]
        return {name: pl.concat(each[name] for each in files) for name in TABLES[kind]}

    def _ices_file(self, kind: str, file: str, serves: str) -> Tables:
        check_readable(self.folder, file, self.settings.inputs.max_file_mb)
        self.hashes[serves, file] = hash_of_file(self.folder / file)
        chunks = self._chunks(file)
        head = next(chunks, b"")
        if head.startswith(b"PK\x03\x04"):
            raise refusal(file, "XML or CSV, which may be gzipped. Unpack this archive")
        if head.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"<"):
            tables = read_xml(file, kind, chain([head], chunks), self.log)
        else:
            tables = read_csv(file, kind, chain([head], chunks))
        cruises = tables["Cruise"].get_column("CruiseLocalID").unique()
        own = pl.col("^CruiseLocalID$").fill_null(
            pl.lit(cruises[0] if len(cruises) == 1 else None, pl.String)
        )
        return {
            name: rows.with_columns(pl.col(pl.String).str.replace(_CODE_PREFIX, ""))
            .with_columns(own)
            .with_columns(pl.lit(file).alias(FILE))
            for name, rows in tables.items()
        }

    def _chunks(self, file: str) -> Iterator[bytes]:
        max_mb, size = self.settings.inputs.max_file_mb, 0
        with (self.folder / file).open("rb") as raw:
            stream = gzip.GzipFile(fileobj=raw) if raw.peek(2).startswith(b"\x1f\x8b") else raw
            try:
                while chunk := stream.read(_CHUNK_BYTES):
                    size += len(chunk)
                    if size > max_mb * 1e6:
                        limit = f"at most {max_mb:,g} MB once unpacked"
                        raise refusal(
                            file, f"{limit}. Split it, or raise `max_file_mb` in [inputs]"
                        )
                    yield chunk
            except (EOFError, OSError, zlib.error) as error:
                raise refusal(file, "a whole gzip file. Download it again") from error

    def side_tables(
        self, patterns: Sequence[str], spellings: dict[str, str], serves: str
    ) -> list[pl.DataFrame]:
        """Each table's known columns as text, with `FILE` and `ROW`.

        `spellings` gives, for each column, the headings that it may have besides its name.
        """
        known = {
            squash(heading): name
            for name, others in spellings.items()
            for heading in (name, *others.split())
        }
        return [self._side_table(file, known, serves) for file in self._matching(patterns)]

    def _side_table(self, file: str, known: dict[str, str], serves: str) -> pl.DataFrame:
        def score(cells: Cells) -> int:
            return len({squash(cell) for cell in cells if cell} & known.keys())

        source = Source(self.folder, file, declared_inputs()[serves], FileMapping(input=serves))
        (grid, *_), digest = read_grids(source, None, score, self.settings.inputs, self.log)
        self.hashes[serves, file] = digest
        keep_data_rows(grid, self.log)
        rows = grid.cells.with_columns(pl.lit(file).alias(FILE))
        if ROW_FAULT in rows.columns:
            refuse(rows.drop_nulls(ROW_FAULT), "no more fields than there are headings")
        columns: dict[str, pl.Series] = {}
        for position, heading in enumerate(grid.headings):
            name = known.get(squash(heading))
            if name in columns:
                raise refusal(file, f"one column for {name}", grid.shown_headings, grid.heading_row)
            if name in ("area", "area_nmi2"):
                self._check_surface(grid, position, source)
            if name:
                cells = grid.column(position)
                columns[name] = respell(cells, cells.drop_nulls().unique(), _tidied)
            elif heading and squash(heading) not in _PASSED_OVER:
                self.log.warn(file, f"did not read {heading}, which is no heading of this table.")
        if not columns:
            raise refusal(
                file, "the headings of a side table", grid.shown_headings, grid.heading_row
            )
        rows = rows.select(FILE, ROW, **columns)
        rows = rows.filter(pl.any_horizontal(pl.col(list(columns)).is_not_null()))
        self.side_rows[serves, file] = rows.height
        return rows

    def _check_surface(self, grid: Grid, position: int, source: Source) -> None:
        """A title or a row of units may say that it is not in nmi²."""
        surface = {source.declared.by_name["area_nmi2"]: position}
        if unit_factors(grid, surface, source.mapping, Log()):
            expected = "surfaces in nmi². Others go in the strata input, through [[inputs.files]]"
            raise refusal(grid.file, expected, grid.units.get(position), grid.heading_row)


def _tidied(cell: str) -> str | None:
    return None if tidy(cell).lower() in BLANKS else tidy(cell)


def with_columns(
    table: pl.DataFrame, needed: Sequence[str], optional: Sequence[str]
) -> pl.DataFrame:
    """Just these columns of a side table. It must have the first; the others may be blank."""
    for name in needed:
        if name not in table.columns:
            refuse(table.head(1).with_columns(pl.lit(None).alias(ROW)), f"a column {name}")
    return table.select(
        FILE,
        ROW,
        *(
            pl.col(name) if name in table.columns else pl.lit(None, pl.String).alias(name)
            for name in (*needed, *optional)
        ),
    )
