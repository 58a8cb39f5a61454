"""Check the sardine objective and gradient against an independent TMB model, and time both.

    python benchmarks/sardine_speed.py [--calls 50 --rounds 5 --skip-compile-time]

The data are simulated: 1984-2018, two components, all five likelihood terms. TMB is timed under
both of its frameworks and in every variant of tmb/runner.py, and `speedup` is over the fastest.
`speedup_over_built_in_functions` leaves out the variants whose normal CDF has its own compiled
derivative. Times are CPU times on one thread, from the best round of one forward and one reverse
sweep at each point. Exits with 1 if the models disagree.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time

import numpy as np
from tmb.export import template_data, template_parameters
from tmb.runner import FRAMEWORKS, Timing, compile_template, time_variants, tmb_version

from agulhas.model.sardine.problem import SardineProblem
from agulhas.model.sardine.synthetic import synthetic_problem

TOLERANCE = 1e-6
FIRST_EVALUATION = """
import time
from agulhas.model.sardine.synthetic import synthetic_problem
started = time.process_time()
problem, truth = synthetic_problem()
problem.objective(truth)
print(time.process_time() - started)
"""


def moved(problem: SardineProblem, values: np.ndarray, spread: float, count: int) -> np.ndarray:
    """Points about `values` that differ in every free parameter, so that no cache can help."""
    parameters, points = problem.parameters, np.tile(values, (count, 1))
    free = parameters.free
    room = np.minimum(values - parameters.lower, parameters.upper - values)[free].clip(max=1)
    points[:, free] += spread * room * np.random.default_rng(1).uniform(-1, 1, (count, len(free)))
    return points


def checked_points(problem: SardineProblem, truth: np.ndarray) -> dict[str, np.ndarray]:
    """The last has too few fish for its catches, so shares are capped and penalised."""
    near, far, depleted = *moved(problem, truth, 0.1, 1), *moved(problem, truth, 0.5, 2)
    depleted[problem.parameters.slices["log_recruits"]] -= 1.5
    start = problem.parameters.initial
    return {"truth": truth, "start": start, "near": near, "far": far, "depleted": depleted}


def relative_differences(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    """Element by element, with no allowance for small ones. A NaN counts as infinitely far."""
    size = np.maximum(np.abs(ours), np.abs(theirs))
    return np.nan_to_num(np.abs(ours - theirs) / np.where(size == 0, 1, size), nan=np.inf)


def compare(
    problem: SardineProblem, points: dict[str, np.ndarray], timings: list[Timing]
) -> np.ndarray:
    """[point, the objective and then the gradient] the largest difference from any variant."""
    free = problem.parameters.free
    answers = map(problem.objective, points.values())
    ours = np.array([[value, *gradient[free]] for value, gradient in answers])
    differences = np.max([relative_differences(ours, each.answers) for each in timings], axis=0)
    for name, answer, row in zip(points, ours, differences, strict=True):
        worst = problem.parameters.names[free[row[1:].argmax()]]
        print(
            f"{name:<9} objective {answer[0]:14.4f} differs by {row[0]:.1e}, "
            f"gradient by up to {row[1:].max():.1e} ({worst})"
        )
    return differences


def seconds_per_call(problem: SardineProblem, points: np.ndarray, round_seconds: float) -> float:
    started, calls = time.process_time(), 0
    while (elapsed := time.process_time() - started) < round_seconds:
        for values in points:
            problem.objective(values)
        calls += len(points)
    return elapsed / calls


def numba_compile_seconds() -> float:
    """CPU seconds to the first gradient in a new process with an empty cache."""
    print("Compiling the Numba kernels afresh", file=sys.stderr)
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        printed = subprocess.check_output([sys.executable, "-c", FIRST_EVALUATION], env=environment)
    return round(float(printed), 1)


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=50, help="timed calls in a round")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--skip-compile-time", action="store_true", help="of the Numba kernels")
    options = parser.parse_args()
    if options.calls < 10 or options.rounds < 1:
        parser.error("expected at least 10 calls and 1 round")
    return options


def main() -> None:
    options, version = read_options(), tmb_version()
    problem, truth = synthetic_problem()
    free, points = problem.parameters.free, checked_points(problem, truth)
    timed = moved(problem, truth, 0.1, options.calls)
    exported = {
        "data": template_data(problem.model, problem.data),
        "parameters": template_parameters(problem),
        "checked": np.array(list(points.values()))[:, free],
        "timed": timed[:, free],
        "rounds": options.rounds,
    }
    timings, rounds, compile_seconds = [], [], {}
    for framework in FRAMEWORKS:
        library, compile_seconds[framework] = compile_template(framework, version)
        variants = time_variants(framework, library, exported)
        timings += variants
        # As many rounds as TMB had, each as long, for the same chance of a quiet spell.
        for variant in variants * options.rounds:
            rounds.append(seconds_per_call(problem, timed, variant.seconds * len(timed)))
    seconds, differences = min(rounds), compare(problem, points, timings)

    fastest = min(timings, key=lambda each: each.seconds)
    built_in = min(each.seconds for each in timings if not each.variant.cdf_atomic)
    agrees = bool(differences.max() <= TOLERANCE)
    figures = {
        "data": "simulated",
        "parameters": len(free),
        "objective_relative_difference": float(differences[:, 0].max()),
        "gradient_relative_difference": float(differences[:, 1:].max()),
        "agrees": agrees,
        "numba_compile_seconds": None if options.skip_compile_time else numba_compile_seconds(),
        "tmb_compile_seconds": round(compile_seconds[fastest.framework], 1),
        "tmb_taping_seconds": round(fastest.taping_seconds, 2),
        "tmb_version": version,
        "tmb_variants_ms": {each.name: round(1000 * each.seconds, 2) for each in timings},
        "tmb_fastest": fastest.name,
        "tmb_ms": round(1000 * fastest.seconds, 2),
        "numba_ms": round(1000 * seconds, 3),
        "speedup_over_built_in_functions": round(built_in / seconds, 1),
        "speedup": round(fastest.seconds / seconds, 1),
    }
    print(json.dumps(figures))
    sys.exit(not agrees)


if __name__ == "__main__":
    main()
