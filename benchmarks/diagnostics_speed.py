"""Time five peels and 20 jitters of the full-size sardine model, on the simulated example.

    python benchmarks/diagnostics_speed.py [--project DIR] [--workers N]

A project given is copied, and must not have been diagnosed. Building and fitting are not timed.
"""

import argparse
import os
import shutil
import sys
import tempfile
import time

from verdict import conclude

from agulhas import Project

TARGET_SECONDS = 180
PEELS, JITTERS = 5, 20
SUMMARY = """
    SELECT count_if(check_name = 'retrospective')::INTEGER AS peels,
        count_if(check_name = 'jitter')::INTEGER AS jitters,
        count_if(status = 'converged')::INTEGER AS converged,
        count_if(check_name = 'retrospective' AND status = 'converged')::INTEGER AS peels_converged,
        any_value(parameters_estimated) AS parameters
    FROM assessment.refit JOIN assessment.run USING (run, species) WHERE status <> 'failed'"""
JITTER_STATISTICS = """SELECT statistic, round(value, 4) FROM assessment.diagnostic
    WHERE check_name = 'jitter' ORDER BY position"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--project")
    parser.add_argument("--workers", type=int, default=2)
    chosen = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if chosen.project:
            project = Project(shutil.copytree(chosen.project, scratch, dirs_exist_ok=True))
        else:
            project = Project.init(scratch, "simulated")
        project.fit("sardine", "base")
        if project.sql("SELECT count(*) FROM assessment.refit").item():
            sys.exit("That project has stored diagnostics, which would not be computed again.")

        started, cpu_started = time.perf_counter(), sum(os.times()[:4])
        project.diagnose("sardine", only=["retrospective", "jitter"], workers=chosen.workers)
        seconds, cpu_seconds = time.perf_counter() - started, sum(os.times()[:4]) - cpu_started
        figures = project.sql(SUMMARY).row(0, named=True)
        figures |= dict(project.sql(JITTER_STATISTICS).rows())
        tolerance = project.settings.diagnostics.objective_tolerance
    timing = {"seconds": round(seconds, 1), "cpu_seconds": round(cpu_seconds, 1)}
    conclude(
        figures | timing | {"workers": chosen.workers},
        fast=seconds <= TARGET_SECONDS,
        every_refit_finished=(figures["peels"], figures["jitters"]) == (PEELS, JITTERS),
        peels_converged=figures["peels_converged"] == PEELS,
        no_jitter_beats_the_fit=figures["lowest_objective_change"] >= -tolerance,
    )


if __name__ == "__main__":
    main()
