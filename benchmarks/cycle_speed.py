"""Time `agulhas run --full` on a new project, as a whole and by stage.

    python benchmarks/cycle_speed.py [published|simulated] [--keep DIR]

Run it twice on a new machine: the first run includes compiling the models.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from verdict import conclude

from agulhas import Project

TARGET_SECONDS = {"published": 180, "simulated": 360}
STAGE = re.compile(r"Stage \d+ of \d+: (\w+)\.")
STORED = """
    SELECT (SELECT count_if(converged)::INTEGER FROM assessment.convergence) AS posteriors,
        (SELECT count(DISTINCT species) FROM assessment.diagnostic) AS diagnosed,
        (SELECT count_if(status = 'failed')::INTEGER FROM assessment.refit) AS failed_refits,
        (SELECT count(*) FROM advice.catch_limit) AS limits,
        (SELECT count(*) FROM advice.evaluation WHERE sardine_start = 'posterior') AS evaluations,
        (SELECT count(*) FROM meta.result WHERE stale) AS stale"""


def time_stages(folder: Path) -> tuple[dict[str, float], int]:
    """The seconds of each stage, from the command's own messages, and its exit status."""
    command = [sys.executable, "-P", "-m", "agulhas", "run", "--full", "--project", str(folder)]
    starts = {"start_up": time.perf_counter()}
    with subprocess.Popen(command, stdout=sys.stderr, stderr=subprocess.PIPE, text=True) as run:
        for line in run.stderr:
            sys.stderr.write(line)
            if stage := STAGE.match(line):
                starts[stage[1]] = time.perf_counter()
    ends = [*list(starts.values())[1:], time.perf_counter()]
    pairs = zip(starts, ends, strict=True)
    return {name: round(end - starts[name], 1) for name, end in pairs}, run.returncode


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("example", nargs="?", choices=TARGET_SECONDS, default="published")
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the project")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        project = Project.init(asked.keep or scratch, asked.example)
        stages, status = time_stages(project.folder)
        stored = project.sql(STORED).row(0, named=True)
        documents = sorted(path.stem for path in project.reports_folder.glob("*.pdf"))
    seconds = round(sum(stages.values()), 1)
    timing = {"seconds": seconds, "core_seconds": round(sum(os.times()[2:4]), 1), "stages": stages}
    conclude(
        {"example": asked.example, **timing, **stored, "documents": documents},
        succeeded=status == 0,
        converged=stored["posteriors"] == 2,
        diagnosed=stored["diagnosed"] == 2 and not stored["failed_refits"],
        advised=stored["limits"] > 0 and not stored["stale"],
        evaluated=stored["evaluations"] == 1 and "rule-evaluation" in documents,
        fast=seconds <= TARGET_SECONDS[asked.example],
    )


if __name__ == "__main__":
    main()
