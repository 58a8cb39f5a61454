"""Time the closed loop beside a plain NumPy loop, which also checks its answer; then time tuning.

    python benchmarks/rule_testing.py [--simulations 1000 --rules 400 --years 20] [--no-tuning]

The loop's stocks are invented, and every rule has the revision. Each time covers all the
statistics. NumPy is timed on a few rules and scaled up. Tuning is the whole command, with its
evaluation and its PDF, on the `published` example once that is fitted and the kernels compiled.
"""

import argparse
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from verdict import conclude

from agulhas import Project
from agulhas.model.evaluation.performance import performance
from agulhas.model.evaluation.simulate import on_all_cores, simulate
from agulhas.model.omp.formulas import constants_of
from agulhas.store.settings.advice import RuleSet

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from evaluation.loop_reference import invented_thresholds, invented_world, loop_with_numpy

MOST_SECONDS, MOST_MB, MOST_TUNING_SECONDS = 10, 1024, 30
# Ten times the work may take this many times as long.
MOST_GROWTH = 12
NUMPY_RULES, TOLERANCE = 8, 1e-7
REVISION = {"juvenile_mortality": 1.2, "mean_recruits_billion": 217.0, "maximum_increase_t": 2e5}


def rule_grid(count: int) -> list[RuleSet]:
    """Rules spread over α and β."""
    spread = np.random.default_rng(1).uniform([0.05, 0.02], [1, 0.3], (count, 2))
    return [RuleSet(anchovy_alpha=alpha, sardine_beta=beta) for alpha, beta in spread]


def timed(simulations: int, rules: int, years: int) -> dict[str, float]:
    """The cost of every statistic of every rule, on all cores."""
    world, thresholds = invented_world(simulations, years), invented_thresholds(simulations)
    constants = [constants_of(rule, **REVISION) for rule in rule_grid(rules)]
    started, cpu_started = time.perf_counter(), time.process_time()
    unfished = simulate(world, constants[0], fishes=False)
    list(on_all_cores(lambda c: performance(simulate(world, c), unfished, thresholds), constants))
    return {
        "seconds": round(time.perf_counter() - started, 2),
        "cpu_seconds": round(time.process_time() - cpu_started, 2),
        "peak_memory_mb": round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024),
    }


def beside_numpy(simulations: int, rules: int, years: int) -> dict[str, float]:
    """NumPy's time for the paths alone, and its largest difference from the kernel."""
    world, seconds, difference = invented_world(simulations, years), 0.0, 0.0
    for rule in rule_grid(NUMPY_RULES):
        started = time.perf_counter()
        reference = loop_with_numpy(world, rule, REVISION)
        seconds += time.perf_counter() - started
        paths = simulate(world, constants_of(rule, **REVISION))[:, 1:]
        gaps = [np.max(np.abs(paths[name] - each) / (1 + each)) for name, each in reference.items()]
        difference = np.max([difference, *gaps])
    return {"seconds": round(seconds * rules / NUMPY_RULES, 1), "difference": float(difference)}


def tuning_seconds() -> float:
    """`agulhas tune` as a user would run it."""
    with TemporaryDirectory() as folder:
        Project.init(folder, "published").fit()
        started = time.perf_counter()
        command = [sys.executable, "-m", "agulhas", "tune", "--project", folder]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return round(time.perf_counter() - started, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("simulations", 1000), ("rules", 400), ("years", 20)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--tuning", action=argparse.BooleanOptionalAction, default=True)
    asked = parser.parse_args()
    simulations, rules, years = asked.simulations, asked.rules, asked.years
    timed(2, 1, 2)  # Compiles, or loads the cache.
    loop = timed(simulations, rules, years)
    larger = {
        "ten_times_the_rules": timed(simulations, 10 * rules, years),
        "ten_times_the_simulations": timed(10 * simulations, rules, years),
    }
    numpy = beside_numpy(simulations, rules, years)
    tuning = tuning_seconds() if asked.tuning else None
    met = {
        "agrees": numpy["difference"] < TOLERANCE,
        "fast": loop["seconds"] <= MOST_SECONDS and (tuning or 0) <= MOST_TUNING_SECONDS,
        "small": loop["peak_memory_mb"] <= MOST_MB,
        "linear": all(each["seconds"] <= MOST_GROWTH * loop["seconds"] for each in larger.values()),
    }
    figures = {"loop": loop, **larger, "numpy": numpy, "tuning_seconds": tuning}
    conclude(vars(asked) | figures, **met)


if __name__ == "__main__":
    main()
