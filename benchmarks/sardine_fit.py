"""Time and memory of a full-size sardine fit with its Hessian, on simulated arrays for 1984-2018.

    python benchmarks/sardine_fit.py [--skip-compile]

Each measurement is a fresh process on one thread. Compilation starts from an empty cache.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from typing import Any

from verdict import conclude

MOST_FIT_SECONDS = 15
MOST_MEMORY_MB = 1000
MOST_COMPILE_SECONDS = 90


def measure(stage: str) -> dict[str, Any]:
    """Run in the child: the first evaluation, or a fit and the standard errors of its series."""
    from agulhas.model.fitting.mode import find_mode
    from agulhas.model.fitting.uncertainty import series_estimates
    from agulhas.model.sardine.synthetic import synthetic_problem

    wall, cpu = time.perf_counter(), time.process_time()
    problem, truth = synthetic_problem()
    problem.objective(truth)
    found: dict[str, Any] = {}
    if stage == "fit":
        wall, cpu = time.perf_counter(), time.process_time()
        mode = find_mode(problem)
        series_estimates(problem, mode)
        found = {
            "converged": mode.converged,
            "parameters": len(problem.parameters.free),
            "evaluations": mode.evaluations,
        }
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return found | {
        f"{stage}_seconds": round(time.perf_counter() - wall, 2),
        f"{stage}_cpu_seconds": round(time.process_time() - cpu, 2),
        f"{stage}_peak_mb": round(peak / (1e6 if sys.platform == "darwin" else 1e3)),
    }


def in_child(stage: str, **environment: str) -> dict[str, Any]:
    """`measure` in a new process."""
    command = [sys.executable, __file__, "--child", stage]
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1", **environment}
    return json.loads(subprocess.check_output(command, env=environment))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skip-compile", action="store_true", help="use the existing cache")
    parser.add_argument("--child", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        print(json.dumps(measure(options.child)))
        return
    with tempfile.TemporaryDirectory() as empty:
        cache = {} if options.skip_compile else {"NUMBA_CACHE_DIR": empty}
        compiled = in_child("compile", **cache)
        found = ({} if options.skip_compile else compiled) | in_child("fit", **cache)
    conclude(
        {"data": "simulated", **found},
        converged=found["converged"],
        fast=found["fit_seconds"] <= MOST_FIT_SECONDS,
        small=found["fit_peak_mb"] <= MOST_MEMORY_MB,
        compiles_in_time=found.get("compile_seconds", 0) < MOST_COMPILE_SECONDS,
    )


if __name__ == "__main__":
    main()
