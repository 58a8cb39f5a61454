"""Time `agulhas build` on simulated raw surveys, at one size and at ten times that.

Each survey has 10,000 intervals and two species. The build runs in its own process, so the time
covers start-up, reading, checks, every SQL model and the audits.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl
from verdict import conclude

from agulhas import Project
from agulhas.examples.simulator.acoustics import SurveyDesign, simulate_surveys

TARGET_SECONDS = 10
INTERVALS_PER_SURVEY = 10_000
STRATA_PER_AREA, TRANSECTS_PER_STRATUM = 5, 10
MEAN_LENGTH_CM = {"anchovy": 10.0, "sardine": 16.0}


def true_numbers(surveys: int) -> pl.DataFrame:
    """The same stock under a November and a recruit survey each year."""
    length_cm = np.arange(4, 24, 0.5)
    stock = pl.concat(
        pl.DataFrame(
            {"length_cm": length_cm, "numbers": 1e9 * np.exp(-(((length_cm - mean) / 3) ** 2))}
        ).with_columns(species=pl.lit(species), area=pl.lit(area))
        for species, mean in MEAN_LENGTH_CM.items()
        for area in ("west", "south")
    )
    cruises = pl.DataFrame(
        [(("november", "recruit")[n % 2], 1984 + n // 2) for n in range(surveys)],
        schema=["survey", "year"],
        orient="row",
    )
    return cruises.join(stock, how="cross")


def write_project(folder: Path, surveys: int, intervals: int) -> int:
    """Write the raw records as CSV, and count the rows of intervals."""
    Project.init(folder)
    truth = true_numbers(surveys)
    design = SurveyDesign(
        strata_per_area=STRATA_PER_AREA,
        transects_per_stratum=TRANSECTS_PER_STRATUM,
        intervals_per_transect=intervals // (2 * STRATA_PER_AREA * TRANSECTS_PER_STRATUM),
        interval_nmi=0.5,
    )
    records = simulate_surveys(truth, pl.read_csv(folder / "inputs" / "species.csv"), 1, design)
    records["recruit_cutoffs"] = (
        truth.select("species", "year")
        .unique()
        .with_columns(cutoff_cm=pl.col("species").replace_strict(MEAN_LENGTH_CM))
    )
    for name, frame in records.items():
        frame.write_csv(folder / "inputs" / f"{name}.csv")
    return records["acoustic_intervals"].height


def measure(surveys: int, intervals: int) -> dict[str, float]:
    """Build one project, and check that every survey was estimated."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "project"
        rows = write_project(folder, surveys, intervals)
        started = time.perf_counter()
        build = subprocess.Popen(
            [sys.executable, "-m", "agulhas", "build", "--project", str(folder)], stdout=sys.stderr
        )
        _, status, usage = os.wait4(build.pid, 0)
        seconds = time.perf_counter() - started
        if status:
            sys.exit("The build failed.")
        estimated = Project(folder).sql(
            "SELECT count(*) FROM survey.estimate WHERE area = 'all' AND cv > 0"
        )
    if estimated.item() != surveys * len(MEAN_LENGTH_CM):
        sys.exit("The build left some surveys without an estimate.")
    return {
        "surveys": surveys,
        "intervals": surveys * intervals,
        "rows": rows,
        "seconds": round(seconds, 2),
        "cpu_seconds": round(usage.ru_utime + usage.ru_stime, 2),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surveys", type=int, default=70)
    parser.add_argument(
        "--scale", type=int, default=10, help="intervals in the larger run; 1 skips"
    )
    size = parser.parse_args()
    base = measure(size.surveys, INTERVALS_PER_SURVEY)
    figures = {"base": base}
    checks = {"fast": base["seconds"] <= TARGET_SECONDS}
    if size.scale > 1:
        large = measure(size.surveys, INTERVALS_PER_SURVEY * size.scale)
        growth = large["seconds"] / base["seconds"]
        figures |= {"large": large, "growth": round(growth, 2)}
        checks["linear"] = growth <= size.scale
    conclude(figures, **checks)


if __name__ == "__main__":
    main()
