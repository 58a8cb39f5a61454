"""Time the loading of invented input files, beside DuckDB merely reading them.

python benchmarks/reading_speed.py [--records catch|acoustic] [--scale 10] [--south-african]

At scale 1: 250,000 landings with 25,000 samples, or 700,000 acoustic intervals. It has no
target of its own, as the builds' include reading; it fails if a count or a total is not DuckDB's.
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from pathlib import Path
from typing import Any

import duckdb
from verdict import conclude

from agulhas.etl.load import load_inputs
from agulhas.store.settings import Settings

_LANDING = "'L' || (i // 2) AS landing_id"
_DAY = "DATE '1990-01-01' + (i // 2 % 9000)::INTEGER"
_SPECIES = "['sardine', 'anchovy'][i % 2 + 1] AS species"
# For each file: its rows at scale 1, and its columns as functions of the row number.
RECORDS = {
    "catch": {
        "catch": (
            500_000,
            f"""{_LANDING}, 'V' || (i // 2 % 97) AS vessel, {_DAY} AS landing_date, {_SPECIES},
            (hash(i) % 200000) / 1000 AS tonnes""",
        ),
        "throw": (
            500_000,
            f"""{_LANDING}, i % 2 + 1 AS throw_no, {_DAY} AS throw_date, i % 24 AS pool_area,
            (17000 + hash(i) % 9000) / 1000 AS longitude, -34.5 AS latitude,
            i % 90 AS estimated_t""",
        ),
        "lfreq": (
            500_000,
            """'F' || (i // 20) AS sample_id, 'V' || (i // 20 % 97) AS vessel,
            DATE '1990-01-01' + (i // 20 % 9000)::INTEGER AS landing_date, 'sardine' AS species,
            2500.5 AS sample_mass_g, 8 + i % 20 / 2 AS length_cm, i % 7 AS count""",
        ),
    },
    "acoustic": {
        "acoustic_intervals": (
            700_000,
            f"""'november' AS survey, 1950 + i // 10000 % 70 AS year, 'S' || (i // 1000) AS stratum,
            'T' || (i // 100) AS transect, i % 100 AS interval_no, 1.5 AS distance_nmi, {_SPECIES},
            'H' || (i // 200) AS trawl, (hash(i) % 5000000) / 1000 AS nasc""",
        ),
    },
}

MEASURES = {
    "catch": "tonnes",
    "throw": "longitude",
    "lfreq": "length_cm",
    "acoustic_intervals": "nasc",
}


def connect_quietly() -> duckdb.DuckDBPyConnection:
    """Without DuckDB's progress bar, which would go to standard output."""
    return duckdb.connect().execute("SET enable_progress_bar = false")


def write_files(folder: Path, records: str, scale: int, south_african: bool) -> None:
    """Clean CSV, or semicolons, decimal commas and day-first dates."""
    import polars as pl

    style: dict[str, Any] = {"separator": ";", "decimal_comma": True, "date_format": "%d/%m/%Y"}
    for name, (rows, columns) in RECORDS[records].items():
        frame = pl.DataFrame(
            connect_quietly().sql(f"SELECT {columns} FROM range({rows * scale}) AS t(i)")
        )
        frame.write_csv(folder / f"{name}.csv", **(style if south_african else {}))


def totals(con: duckdb.DuckDBPyConnection, table: str) -> list[tuple[Any, ...]]:
    """A table's rows, and the exact sum of its column with decimals."""
    measure = MEASURES[table.removeprefix("input.")]
    return con.sql(f"SELECT count(*), sum({measure}::DECIMAL(18, 3)) FROM {table}").fetchall()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", choices=RECORDS, default="catch")
    parser.add_argument("--scale", type=int, default=1)
    parser.add_argument("--south-african", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # In another process, so that its memory is not counted.
        writer = multiprocessing.get_context("spawn").Process(
            target=write_files, args=(folder, options.records, options.scale, options.south_african)
        )
        writer.start()
        writer.join()
        con = connect_quietly()
        started, cpu_started = time.perf_counter(), time.process_time()
        load_inputs(con, folder, Settings())
        seconds, cpu_seconds = time.perf_counter() - started, time.process_time() - cpu_started
        peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        ((rows,),) = con.sql("SELECT sum(rows_loaded) FROM meta.input_file").fetchall()
        loaded = {path.stem: totals(con, f"input.{path.stem}") for path in folder.iterdir()}
        con.close()
        con = connect_quietly()
        dialect = ", delim = ';', decimal_separator = ','" if options.south_african else ""
        started = time.perf_counter()
        for path in folder.iterdir():
            con.execute(f"CREATE TABLE {path.stem} AS FROM read_csv(?{dialect})", [str(path)])
        duckdb_seconds = time.perf_counter() - started
        read = {name: totals(con, name) for name in loaded}
    figures = {
        "rows": rows,
        "seconds": round(seconds, 2),
        "cpu_seconds": round(cpu_seconds, 2),
        "peak_mb": round(peak_mb),
        "duckdb_read_seconds": round(duckdb_seconds, 2),
    }
    conclude(figures, same_as_duckdb=loaded == read)


if __name__ == "__main__":
    main()
