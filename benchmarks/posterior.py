"""Time a posterior with the default settings, and report its smallest ESS per core-second.

    python benchmarks/posterior.py [--example published|simulated] [--species S] [--workers N]

The time is that of the whole `sample` stage: whitening, pilots, chains, summaries and storing.
Building and fitting are not timed. Core-seconds are the processor time of the command and workers.
"""

import argparse
import os
import tempfile
import time

from verdict import conclude

from agulhas import Project

TARGET_SECONDS = {"published": 60, "simulated": 150}
VERDICT = """
    SELECT parameters_estimated AS parameters, convergence.converged,
        round(max_rhat, 4) AS max_rhat, round(min_ess) AS min_ess, divergences, transitions,
        (SELECT sum(evaluations)::BIGINT FROM assessment.chain) AS gradients_after_pilots,
        (SELECT round(avg(step_size), 3) FROM assessment.chain) AS step_size
    FROM assessment.convergence JOIN assessment.run USING (run, species)"""


def time_posterior(project: Project, species: str, workers: int) -> dict[str, object]:
    project.fit(species, "base")
    before, started = os.times(), time.perf_counter()
    project.sample(species, workers=workers)
    wall = time.perf_counter() - started
    core_seconds = sum(os.times()[:4]) - sum(before[:4])
    found = project.sql(VERDICT).row(0, named=True)
    return found | {
        "seconds": round(wall, 1),
        "core_seconds": round(core_seconds, 1),
        "min_ess_per_core_second": round(found["min_ess"] / core_seconds, 2),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--example", choices=TARGET_SECONDS, default="published")
    parser.add_argument("--species", default="sardine")
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        example = Project.init(folder, options.example)
        figures = time_posterior(example, options.species, options.workers)
    conclude(
        vars(options) | figures,
        converged=figures["converged"],
        fast=figures["seconds"] <= TARGET_SECONDS[options.example],
    )
