"""Opening a file as what its bytes say it is, whatever its name ends in."""

import polars as pl

from ...store.hashing import hash_of_bytes, hash_of_file
from ...store.settings.inputs import InputSettings
from .databases import database_kind, read_tables
from .delimited import read_delimited
from .discovery import DATABASE_SUFFIXES, Source, check_readable
from .grid import MAX_ROWS, Grid, Scorer, check_height, check_width, grid_of
from .log import Log, refusal

MAX_PARQUET_ROWS = MAX_ROWS
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_grids(
    source: Source, sheet: str | None, score: Scorer, settings: InputSettings, log: Log
) -> tuple[list[Grid], str]:
    """A file's tables, or the sheets or tables that fit `sheet`, and the hash of its bytes."""
    file, path, name = source.file, source.folder / source.file, source.declared.name
    check_readable(source.folder, file, settings.max_file_mb)
    encoding = source.mapping.encoding or settings.encoding
    with path.open("rb") as opened:
        kind = database_kind(opened.read(32))
    if kind:
        return read_tables(file, path, kind, sheet, name, encoding), hash_of_file(path)
    data = path.read_bytes()
    if data.startswith(_WORKBOOK_MARKS):
        from .workbook import open_workbook, read_sheets

        book = open_workbook(file, data, settings.max_file_mb)
        grids = read_sheets(file, book, sheet, name, score, log)
    elif data.startswith(b"PAR1") or file.lower().endswith(".parquet"):
        grids = [_read_parquet(file, data)]
    elif source.mapping.table or (file.lower().endswith(DATABASE_SUFFIXES) and b"\0" in data):
        raise refusal(file, "an Access, SQLite or DuckDB file with no password, to have a `table`")
    else:
        grids = [read_delimited(file, data, encoding, score, log)]
    return grids, hash_of_bytes(data)


def _read_parquet(file: str, data: bytes) -> Grid:
    try:
        scan = pl.scan_parquet(data)
        check_width(file, len(scan.collect_schema()))
        check_height(file, scan.select(pl.len()).collect().item())
        return grid_of(file, scan)
    except (pl.exceptions.PolarsError, OSError) as error:
        raise refusal(file, "a whole Parquet file. Export it again") from error
