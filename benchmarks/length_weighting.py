"""Does weighting catch lengths by their bootstrap precision help? On simulated, thin sampling.

A third of the quarters keep all their samples, a third keep one, and a third none and so borrow.
There is no target: the errors are printed as found. It exits 1 if most fits do not converge.
"""

import argparse
import contextlib
import io
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
from verdict import conclude

from agulhas import Project
from agulhas.examples.simulator.invented import (
    History,
    InventedStock,
    catch_records,
    live,
    survey_inputs,
)
from agulhas.examples.simulator.landings import LandingDesign

DESIGN = LandingDesign(mean_landing_t=600, field_share=0.5, observer_share=0, unsampled_share=0)
# The runs with equal and with bootstrap weights, by whether the survey's lengths are fitted too.
PAIRS = {"survey and catch": ("base", "weighted"), "catch only": ("alone", "alone_weighted")}
SETTINGS = """
[project]
simulated = true
[catch]
former_months = 48
[assessment.stocks.round_herring]
adult_mortality = 1.0
runs.weighted = { catch_length_weighting = "bootstrap" }
runs.alone = { survey_length_weight = 0 }
runs.alone_weighted = { survey_length_weight = 0, catch_length_weighting = "bootstrap" }
"""
SERIES = """SELECT estimate FROM assessment.series
    WHERE run = ? AND quantity = ? AND year >= ? ORDER BY year"""


def thinned(samples: pl.DataFrame, rng: np.random.Generator) -> pl.DataFrame:
    """The first quarter keeps its samples, as it has no earlier ones to borrow."""
    quarter = pl.col("landing_date").dt.offset_by("2mo").dt.truncate("1q").rank("dense") - 1
    place = pl.col("sample_id").rank("dense").over("quarter")
    samples = samples.with_columns(quarter=quarter).with_columns(place=place)
    counts = samples.group_by("quarter").agg(pl.max("place")).sort("quarter")["place"].to_numpy()
    fate, kept = rng.integers(3, size=len(counts)), rng.integers(1, counts + 1)
    fate[0] = 2
    own, places = samples["quarter"].to_numpy(), samples["place"].to_numpy()
    keep = (fate[own] == 2) | ((fate[own] == 1) & (places == kept[own]))
    return samples.filter(keep).drop("quarter", "place")


def errors_of(project: Project, history: History, run: str) -> dict[str, float]:
    """Root-mean-square errors of the logs."""
    first, biomass_t = history.stock.first_year, history.biomass_t()[12::12]
    biomass = np.log(project.sql(SERIES, [run, "biomass_t", first])["estimate"] / biomass_t)
    recruits = project.sql(SERIES, [run, "recruits_billion", first - 1])["estimate"].to_numpy()
    logs = {
        "biomass": np.asarray(biomass),
        "last biomass": np.asarray(biomass)[-1:],
        "recruits": np.log(recruits / history.recruits),
    }
    return {name: float(np.sqrt(np.mean(values**2))) for name, values in logs.items()}


def try_seed(seed: int, folder: Path) -> list[dict]:
    """A row for each pair of runs that both converged, and each quantity."""
    rng = np.random.default_rng(seed)
    history = live(InventedStock(), rng)
    inputs = survey_inputs(history, rng)
    inputs |= catch_records(history, inputs["species"], seed, DESIGN)
    inputs["lfreq"] = thinned(inputs["lfreq"], rng)
    (folder / "inputs").mkdir()
    for name in inputs.keys() - {"spcomp"}:
        inputs[name].write_csv(folder / "inputs" / f"{name}.csv")
    (folder / "agulhas.toml").write_text(SETTINGS)
    project = Project(folder)
    with contextlib.redirect_stderr(io.StringIO()):
        project.fit()
    converged = set(project.sql("SELECT run FROM assessment.run WHERE converged")["run"])
    rows = []
    for lengths, runs in PAIRS.items():
        if converged >= set(runs):
            equal, weighted = (errors_of(project, history, run) for run in runs)
            rows += [
                {"lengths": lengths, "of": name, "equal": equal[name], "weighted": weighted[name]}
                for name in equal
            ]
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    seeds, rows = parser.parse_args().seeds, []
    for seed in range(1, seeds + 1):
        with TemporaryDirectory() as folder:
            rows += try_seed(seed, Path(folder))
    change = pl.col("weighted") - pl.col("equal")
    found = (
        pl.DataFrame(rows)
        .group_by("lengths", "of", maintain_order=True)
        .agg(
            pl.col("equal", "weighted").mean(),
            change=change.mean(),
            standard_error=change.std() / pl.len().sqrt(),
            better=(change < 0).sum(),
            seeds=pl.len(),
        )
    )
    with pl.Config(float_precision=4, tbl_width_chars=120):
        print("Simulated data. Mean error of the logs, with equal and bootstrap weights:", found)
    conclude(
        {"errors": found.to_dicts()}, most_converge=2 * found["seeds"].to_numpy().min() >= seeds
    )


if __name__ == "__main__":
    main()
