"""Estimate many simulated surveys of one known stock: is biomass unbiased, and its CV honest?"""

import argparse
import math
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from verdict import conclude

from agulhas import Project
from agulhas.examples.simulator.acoustics import simulate_surveys

YEARS = range(1900, 2200)  # A year stands for one repeat.
LENGTH_CM = np.array([10.0, 14.0, 18.0])
NUMBERS = np.array([6e9, 3e9, 1e9])
WEIGHT_G = np.array([12.0, 34.0, 72.0])
AREAS = ("west", "south")
MOST_BIAS_STANDARD_ERRORS, MOST_CV_ERROR = 3, 0.1
# A variance from a few skewed transects is itself uncertain, so 95% intervals cover a little less.
LEAST_COVERAGE = 0.9


def estimates(project: Project, seed: int) -> pl.DataFrame:
    """Total biomass and its CV from one batch of surveys."""
    inputs = project.folder / "inputs"
    truth = (
        pl.DataFrame({"length_cm": LENGTH_CM, "numbers": NUMBERS, "weight_g": WEIGHT_G})
        .join(pl.DataFrame({"year": YEARS}), how="cross")
        .join(pl.DataFrame({"area": AREAS}), how="cross")
        .with_columns(survey=pl.lit("november"), species=pl.lit("sardine"))
    )
    for name, frame in simulate_surveys(truth, pl.read_csv(inputs / "species.csv"), seed).items():
        frame.write_csv(inputs / f"{name}.csv")
    project.build()
    return project.sql("SELECT biomass_t, cv FROM survey.estimate WHERE area = 'all'")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--batches", type=int, default=10, help=f"of {len(YEARS)} surveys each")
    with tempfile.TemporaryDirectory() as scratch:
        project = Project.init(Path(scratch) / "project")
        found = pl.concat(estimates(project, seed) for seed in range(parser.parse_args().batches))
    relative = found["biomass_t"].to_numpy() / (len(AREAS) * NUMBERS @ WEIGHT_G / 1e6)
    cv = found["cv"].to_numpy()
    covered = np.abs(np.log(relative)) < 1.96 * np.sqrt(np.log1p(cv**2))
    figures = {
        "bias": relative.mean() - 1,
        "bias_standard_error": relative.std(ddof=1) / math.sqrt(found.height),
        "spread_cv": relative.std(ddof=1),
        "reported_cv": np.sqrt(np.mean((cv * relative) ** 2)),
        "interval_coverage": covered.mean(),
    }
    rounded = {name: round(float(value), 4) for name, value in figures.items()}
    conclude(
        {"surveys": found.height} | rounded,
        unbiased=abs(figures["bias"]) <= MOST_BIAS_STANDARD_ERRORS * figures["bias_standard_error"],
        honest_cv=abs(figures["reported_cv"] / figures["spread_cv"] - 1) <= MOST_CV_ERROR,
        intervals_cover=figures["interval_coverage"] >= LEAST_COVERAGE,
    )


if __name__ == "__main__":
    main()
