"""Opening a file as what its bytes say it is, whatever its name ends in."""

import hashlib

import polars as pl

from ...store.settings.inputs import InputSettings
from .delimited import read_delimited
from .discovery import Source, check_readable
from .grid import ROW, Grid, Scorer, check_width
from .log import Log, refusal
from .spelling import tidy

MAX_PARQUET_ROWS = 100_000_000
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_grids(
    source: Source, sheet: str | None, score: Scorer, settings: InputSettings, log: Log
) -> tuple[list[Grid], str]:
    """The tables in a file, and the hash of the very bytes that they were read from."""
    file = source.file
    check_readable(source.folder, file, settings.max_file_mb)
    data = (source.folder / file).read_bytes()
    if data.startswith(_WORKBOOK_MARKS):
        from .workbook import open_workbook, read_sheets

        book = open_workbook(file, data, settings.max_file_mb)
        grids = read_sheets(file, book, sheet, source.declared.name, score, log)
    elif data.startswith(b"PAR1") or file.lower().endswith(".parquet"):
        grids = [_read_parquet(file, data)]
    else:
        encoding = source.mapping.encoding or settings.encoding
        grids = [read_delimited(file, data, encoding, score, log)]
    return grids, hashlib.sha256(data).hexdigest()


def _read_parquet(file: str, data: bytes) -> Grid:
    """Values become text, exactly, so that they meet the same checks as any other file's."""
    try:
        scan = pl.scan_parquet(data)
        schema, height = scan.collect_schema(), scan.select(pl.len()).collect().item()
        check_width(file, len(schema))
        if height > MAX_PARQUET_ROWS:
            raise refusal(file, f"at most {MAX_PARQUET_ROWS:,} rows", f"{height:,} rows")
        columns = [
            _as_text(pl.nth(at), kind).alias(str(at)) for at, kind in enumerate(schema.dtypes())
        ]
        cells = scan.select(columns).collect()
    except (pl.exceptions.PolarsError, OSError) as error:
        raise refusal(file, "a whole Parquet file. Export it again") from error
    cells = cells.with_columns(pl.int_range(1, pl.len() + 1, dtype=pl.Int32).alias(ROW))
    return Grid(file, [tidy(name) for name in schema], cells)


def _as_text(column: pl.Expr, kind: pl.DataType) -> pl.Expr:
    if kind.is_float():
        return column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    if isinstance(kind, pl.Datetime) and kind.time_zone:
        return column.dt.to_string("%Y-%m-%d %H:%M:%S%:z")
    if kind == pl.Datetime:
        return column.dt.date().cast(pl.String)
    if kind == pl.List:
        return column.cast(pl.List(pl.String)).list.join(" ")
    if kind.is_nested() or kind == pl.Duration:
        return pl.when(column.is_not_null()).then(pl.lit(f"<{kind.base_type()}>"))
    return column.cast(pl.String)
