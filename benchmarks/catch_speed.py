"""Time and memory of `agulhas build` on simulated landings, without the bootstrap.

    python benchmarks/catch_speed.py [--landings 250000] [--factor 10] [--keep DIR]

Builds the stated size and ten times it, with the landings spread over 35 years and crowded into
three weeks. Each build is a fresh process, start-up included, and is set against a process in which
DuckDB merely reads the same files into tables.
"""

import argparse
import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from verdict import conclude

DAYS = {"spread": 35 * 365, "crowded": 21}
SPECIES = ("anchovy", "round_herring", "sardine")
POOL_AREAS = 22
LANDINGS_PER_SAMPLE = 10
LENGTH_CLASSES = 12
READ_REPEATS = 3
# The first three hold for the stated size.
MOST_SECONDS, MOST_GB, MOST_TIMES_READING, MOST_GROWTH_OVER_LINEAR = 10, 2, 6, 1.2
READ_ONLY = """
import sys, pathlib, duckdb
con = duckdb.connect()
for path in pathlib.Path(sys.argv[1]).glob("*.csv"):
    con.read_csv(str(path)).create("input_" + path.stem)
"""
# Prints the greatest gap between a species' tonnes in the file and the mass of its raised fish.
MASS_BALANCE = """
import sys, duckdb
print(duckdb.connect(sys.argv[1] + "/agulhas.duckdb", read_only=True).execute('''
    WITH landed AS (SELECT species, fsum(tonnes) AS tonnes FROM read_csv(?) GROUP BY ALL),
    unplaced AS (
        SELECT species, fsum(tonnes) AS tonnes FROM catch.allocation WHERE step IS NULL GROUP BY ALL
    ),
    raised AS (
        SELECT species, fsum(numbers * 0.01 * (length_cm + 0.25) ^ 3) / 1e6 AS tonnes
        FROM catch.raised_length GROUP BY ALL
    )
    SELECT max(abs((coalesce(raised.tonnes, 0) + coalesce(unplaced.tonnes, 0)) / landed.tonnes - 1))
    FROM landed LEFT JOIN raised USING (species) LEFT JOIN unplaced USING (species)
''', [sys.argv[1] + "/inputs/catch.csv"]).fetchone()[0])
"""
# Sample masses are rounded to 0.1 g.
MOST_MASS_GAP = 1e-4


def write_project(folder: Path, landings: int, days: int) -> None:
    """Landings in random places: harder than a real fleet, which fishes together."""
    import numpy as np
    import polars as pl

    rng = np.random.default_rng(1)
    number = pl.int_range(landings, eager=True)
    trips = pl.DataFrame({"day": rng.integers(0, days, landings)}).select(
        landing_id="L" + number.cast(pl.String).str.zfill(7),
        vessel="V" + pl.int_range(pl.len()).over("day").cast(pl.String),
        landing_date=pl.date(1984, 1, 20) + pl.duration(days="day"),
    )
    # One species in half of the landings, two in a third and three in the rest.
    kinds = rng.choice([1, 2, 3], landings, p=[0.5, 0.35, 0.15])
    trip = np.repeat(np.arange(landings), kinds)
    species = (np.arange(len(trip)) + rng.integers(0, 3, landings)[trip]) % 3
    catch = trips[trip].with_columns(
        species=pl.Series(SPECIES)[species], tonnes=rng.gamma(2, 15, len(trip)).round(3)
    )
    trip = np.repeat(np.arange(landings), rng.choice(4, landings, p=[0.03, 0.37, 0.4, 0.2]))
    area = rng.integers(0, POOL_AREAS, len(trip))
    throws = trips[trip].select(
        "landing_id",
        throw_no=pl.int_range(1, pl.len() + 1).over("landing_id"),
        throw_date=pl.col("landing_date") - pl.duration(days=1),
        pool_area=area,
        longitude=(17 + 0.4 * (area + rng.random(len(trip)))).round(3),
        latitude=-34.5,
        estimated_t=rng.integers(5, 60, len(trip)),
    )
    sampled = rng.choice(len(catch), landings // LANDINGS_PER_SAMPLE, replace=False)
    sample = np.repeat(np.arange(len(sampled)), LENGTH_CLASSES)
    smallest = rng.integers(12, 30, len(sampled))[sample]
    fish = catch[sampled[sample]].with_columns(
        sample_id=sample,
        length_cm=(smallest + np.arange(len(sample)) % LENGTH_CLASSES) / 2,
        count=rng.integers(1, 15, len(sample)),
    )
    mass_g = (pl.col("count") * 0.01 * (pl.col("length_cm") + 0.25) ** 3).sum().over("sample_id")
    areas = pl.int_range(POOL_AREAS, eager=True)
    files = {
        "catch": catch,
        "throw": throws,
        "lfreq": fish.with_columns(sample_mass_g=mass_g.round(1)).drop("landing_id", "tonnes"),
        "pool_areas": pl.select(
            pool_area=areas,
            coast=pl.when(areas < 8).then(pl.lit("west")).otherwise(pl.lit("south")),
            neighbours=pl.concat_str(
                areas.shift(1), areas.shift(-1), separator=" ", ignore_nulls=True
            ),
        ),
        "species": pl.DataFrame(
            {"species": SPECIES, "length_step_cm": 0.5, "catch_weight_a": 0.01, "catch_weight_b": 3}
        ),
    }
    (folder / "inputs").mkdir(parents=True, exist_ok=True)
    for name, frame in files.items():
        frame.write_csv(folder / "inputs" / f"{name}.csv")
    (folder / "agulhas.toml").write_text(
        "[project]\nsimulated = true\n\n[catch]\nbootstrap_replicates = 0\n"
    )


def measure(*arguments: str) -> dict[str, float]:
    """Wall time, processor time and peak memory of one Python process."""
    started = time.perf_counter()
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen([sys.executable, *arguments], stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            log.seek(0)
            sys.exit(log.read())
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return {
        "seconds": round(time.perf_counter() - started, 2),
        "cpu_seconds": round(usage.ru_utime + usage.ru_stime, 2),
        "peak_gb": round(usage.ru_maxrss * bytes_per_unit / 1e9, 2),
    }


def run_case(folder: Path, landings: int, days: int) -> dict[str, float]:
    """Write one project, build it, and merely read it."""
    # Elsewhere, because a child process would inherit this one's peak memory.
    writer = multiprocessing.Process(target=write_project, args=(folder, landings, days))
    writer.start()
    writer.join()
    (folder / "agulhas.duckdb").unlink(missing_ok=True)
    build = measure("-m", "agulhas", "build", "--project", str(folder))
    read_seconds = statistics.median(
        measure("-c", READ_ONLY, str(folder / "inputs"))["seconds"] for _ in range(READ_REPEATS)
    )
    return {
        "landings": landings,
        **build,
        "read_seconds": read_seconds,
        "ratio_to_read": round(build["seconds"] / read_seconds, 1),
        "mass_gap": float(subprocess.check_output([sys.executable, "-c", MASS_BALANCE, folder])),
    }


def main() -> None:
    """Run the four cases, after a build with no inputs."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--landings", type=int, default=250_000)
    parser.add_argument("--factor", type=int, default=10, help="1 skips the larger builds")
    parser.add_argument("--keep", type=Path, help="leave the projects in this folder")
    options = parser.parse_args()
    results: dict[str, object] = {}
    checks: dict[str, bool] = {}
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "inputs").mkdir()
        for name, flags in (("empty_from_scratch", ["--from-scratch"]), ("empty", [])):
            for _ in range(2):  # The first fills the user's cache.
                Path(scratch, "agulhas.duckdb").unlink(missing_ok=True)
                results[name] = measure("-m", "agulhas", "build", "--project", scratch, *flags)
        for layout, days in DAYS.items():
            seconds = []
            for factor in sorted({1, options.factor}):
                name = f"{layout}_x{factor}"
                folder = (options.keep or Path(scratch)) / name
                results[name] = case = run_case(folder, options.landings * factor, days)
                seconds.append(case["seconds"])
                print(name, case, file=sys.stderr)
                checks[f"{name}_mass_balances"] = case["mass_gap"] <= MOST_MASS_GAP
                if factor == 1:
                    checks[f"{name}_seconds"] = case["seconds"] <= MOST_SECONDS
                    checks[f"{name}_memory"] = case["peak_gb"] <= MOST_GB
                    checks[f"{name}_ratio_to_read"] = case["ratio_to_read"] <= MOST_TIMES_READING
            results[f"{layout}_time_growth"] = growth = round(seconds[-1] / seconds[0], 1)
            checks[f"{layout}_time_growth"] = growth <= MOST_GROWTH_OVER_LINEAR * options.factor
    conclude(results, **checks)


if __name__ == "__main__":
    main()
