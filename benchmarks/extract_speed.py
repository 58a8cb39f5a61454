"""Time and memory of `agulhas extract` on simulated landings in a PostgreSQL on loopback.

    python benchmarks/extract_speed.py [--rows 2500000]

Each extract is a fresh process, start-up included, and is set against the server's own export of
the same rows to CSV. The second extract also compares them with the first snapshot. Exits 1 if
either takes over 1 GB, or if the snapshot or the changes reported are wrong.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from catch_speed import measure
from verdict import conclude

sys.path.append(str(Path(__file__).resolve().parent.parent / "tools"))
from local_postgres import Postgres, find_programs, running

MEMORY_LIMIT_GB = 1.0
LANDINGS = """
CREATE TABLE landings AS SELECT
    'L' || lpad(n::text, 8, '0') AS landing_id, 'V' || n % 120 AS vessel,
    date '1984-01-20' + n % 12775 AS landing_date,
    (ARRAY['anchovy', 'round_herring', 'sardine'])[n % 3 + 1] AS species,
    (random() * 100)::numeric(9, 3) AS tonnes, (n % 22)::text AS pool_area
FROM generate_series(1, {rows}) AS n"""
TOTALS = "SELECT count(DISTINCT landing_id) || ' ' || sum(tonnes)::numeric(18, 3) FROM {}"
EXTRACT = """
import pathlib, sys, agulhas
(result,) = agulhas.Project(sys.argv[1]).extract()
pathlib.Path(sys.argv[1], "told.txt").write_text(str(result))
"""


def export_seconds(server: Postgres, file: Path) -> float:
    """How long `psql` takes to copy the table to a file."""
    started = time.perf_counter()
    server.psql(f"\\copy landings TO '{file}' (FORMAT csv, HEADER)")
    return time.perf_counter() - started


def snapshot_totals(folder: Path) -> str:
    """In another process, whose memory the next extract would otherwise inherit."""
    script = "import duckdb, sys; print('\\n' + duckdb.sql(sys.argv[1]).fetchall()[0][0])"
    query = TOTALS.format(f"'{folder / 'inputs' / 'catch.parquet'}'")
    printed = subprocess.check_output([sys.executable, "-c", script, query], text=True)
    return printed.splitlines()[-1]  # After any progress bar.


def main() -> None:
    """Extract, change one row in a thousand, and extract again."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=2_500_000)
    rows = parser.parse_args().rows
    programs = find_programs() or sys.exit("This benchmark needs PostgreSQL.")
    with running(programs, "benchmark") as server, tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        server.psql(LANDINGS.format(rows=rows))
        server.psql("VACUUM landings")
        os.environ["AGULHAS_URL_SIMULATED"] = server.url.replace("@", f":{server.password}@")
        (folder / "agulhas.toml").write_text(
            '[extract.servers.simulated]\nqueries.catch = "SELECT * FROM landings"\n'
        )
        export = min(export_seconds(server, folder / "export.csv") for _ in range(3))
        first = measure("-m", "agulhas", "extract", "--project", scratch)
        is_right = snapshot_totals(folder) == server.psql(TOTALS.format("landings"))
        server.psql("UPDATE landings SET tonnes = tonnes + 1 WHERE landing_id LIKE '%000'")
        second = measure("-c", EXTRACT, scratch)
        is_right &= snapshot_totals(folder) == server.psql(TOTALS.format("landings"))
        is_right &= f"UTC: {rows // 1000:,} rows changed." in (folder / "told.txt").read_text()
    for case in (first, second):
        case["ratio_to_export"] = round(case["seconds"] / export, 1)
    figures = {"rows": rows, "export_seconds": round(export, 2), "first": first, "second": second}
    small = max(first["peak_gb"], second["peak_gb"]) <= MEMORY_LIMIT_GB
    conclude(figures, is_right=is_right, small=small)


if __name__ == "__main__":
    main()
