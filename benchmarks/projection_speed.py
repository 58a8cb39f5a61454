"""Time the projection kernel beside a vectorised NumPy version, which also checks its answer.

    python benchmarks/projection_speed.py [--simulations 10000 --scenarios 20 --years 22]

The stock is invented, and the larger scenarios exhaust it, so that the whole cascade is timed.
"""

import argparse
import resource
import sys
import time
from pathlib import Path

import numpy as np
from verdict import conclude

from agulhas.model.projection.kernel import FELL_SHORT, SELECTIVITY_CHANGED, project

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "projection"))
from projection_reference import invented_stock, project_with_numpy

TOLERANCE = 1e-9
MOST_SECONDS, MOST_MB = 5, 2000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("simulations", 10_000), ("scenarios", 20), ("years", 22)):
        parser.add_argument(f"--{name}", type=int, default=default)
    size = parser.parse_args()
    stock = invented_stock(size.simulations, size.years)
    catches = np.linspace(0, 150, size.scenarios)[:, None, None] * [[0.4, 0.3], [0.3, 0.0]]
    project(invented_stock(2, 1), catches)  # Compiles, or loads the cache.

    started, cpu_started = time.perf_counter(), time.process_time()
    result = project(stock, catches)
    seconds, cpu_seconds = time.perf_counter() - started, time.process_time() - cpu_started
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

    started = time.perf_counter()
    reference = project_with_numpy(stock, catches)
    numpy_seconds = time.perf_counter() - started
    difference = np.abs(result.effective_spawning / reference.effective_spawning - 1).max()
    agrees = bool(difference < TOLERANCE and np.array_equal(result.outcome, reference.outcome))
    figures = vars(size) | {
        "seconds": round(seconds, 3),
        "cpu_seconds": round(cpu_seconds, 3),
        "peak_memory_mb": round(peak_mb),
        "numpy_seconds": round(numpy_seconds, 3),
        "largest_relative_difference": float(difference),
        "share_selectivity_changed": round((result.outcome & SELECTIVITY_CHANGED > 0).mean(), 3),
        "share_fell_short": round((result.outcome & FELL_SHORT > 0).mean(), 3),
    }
    conclude(figures, agrees=agrees, fast=seconds <= MOST_SECONDS, small=peak_mb <= MOST_MB)


if __name__ == "__main__":
    main()
