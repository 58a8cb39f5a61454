"""Check the sardine objective and gradient against an independent TMB model, and time both.

    python benchmarks/sardine_speed.py [--calls 50 --rounds 5 --framework TMBad]
    NUMBA_CPU_NAME=haswell NUMBA_CPU_FEATURES= python benchmarks/sardine_speed.py

The second form compiles both sides for AVX2. The data are simulated: 1984-2018, two components,
all five likelihood terms. TMB is timed under both of its frameworks and in every variant of
tmb/runner.py, and `speedup` is over the fastest. Times are CPU times on one thread, of one forward
and one reverse sweep. The two sides take turns, and each keeps its best round.
Exits with 1 if the models disagree, or the lead is short of its target.
"""

import argparse
import time
from contextlib import ExitStack

import numpy as np
from tmb.export import template_data, template_parameters
from tmb.runner import (
    CDFS,
    FRAMEWORKS,
    PROCESSOR,
    Taped,
    compile_template,
    taped_variants,
    tmb_version,
)
from verdict import conclude

from agulhas.model.sardine.problem import SardineProblem
from agulhas.model.sardine.synthetic import synthetic_problem

TOLERANCE = 1e-6
LEAST_SPEEDUP = 12
FINALISTS, FINAL_ROUNDS = 2, 4  # The fastest variants get this many times as many rounds again.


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
    problem: SardineProblem, points: dict[str, np.ndarray], variants: list[Taped]
) -> np.ndarray:
    """[point, the objective and then the gradient] the largest difference from any variant."""
    free = problem.parameters.free
    answers = map(problem.objective, points.values())
    ours = np.array([[value, *gradient[free]] for value, gradient in answers])
    differences = np.max([relative_differences(ours, each.answers) for each in variants], axis=0)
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


def race(
    problem: SardineProblem, points: np.ndarray, variants: list[Taped], rounds: int
) -> tuple[dict[str, float], float]:
    """Each variant's best seconds for a call, and ours from its turns with the fastest."""
    theirs: dict[str, list[float]] = {each.name: [] for each in variants}
    ours: dict[str, list[float]] = {each.name: [] for each in variants}

    def take_turns(field: list[Taped], times: int) -> None:
        for each in field * times:
            theirs[each.name].append(seconds := each.time_round())
            ours[each.name].append(seconds_per_call(problem, points, seconds * len(points)))

    take_turns(variants, rounds)
    ranked = sorted(variants, key=lambda each: min(theirs[each.name]))
    take_turns(ranked[:FINALISTS], FINAL_ROUNDS * rounds)
    best = {name: min(seconds) for name, seconds in theirs.items()}
    return best, min(ours[min(best, key=best.__getitem__)])


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=50, help="timed calls in a round")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--framework", choices=FRAMEWORKS, help="time only this one")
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
    }
    variants, compile_seconds = [], {}
    with ExitStack() as running:
        for framework in [options.framework] if options.framework else FRAMEWORKS:
            library, compile_seconds[framework] = compile_template(framework, version)
            variants += running.enter_context(taped_variants(framework, library, exported))
        differences = compare(problem, points, variants)
        theirs, ours = race(problem, timed, variants, options.rounds)

    fastest = min(variants, key=lambda each: theirs[each.name])
    by_cdf = {
        cdf: min(theirs[each.name] for each in variants if each.variant.cdf == kind)
        for kind, cdf in enumerate(CDFS)
    }
    figures = {
        "data": "simulated",
        "processor": PROCESSOR,
        "parameters": len(free),
        "objective_relative_difference": float(differences[:, 0].max()),
        "gradient_relative_difference": float(differences[:, 1:].max()),
        "tmb_compile_seconds": round(compile_seconds[fastest.framework], 1),
        "tmb_taping_seconds": round(fastest.taping_seconds, 2),
        "tmb_version": version,
        "tmb_variants_ms": {name: round(1000 * seconds, 2) for name, seconds in theirs.items()},
        "tmb_fastest": fastest.name,
        "tmb_ms": round(1000 * theirs[fastest.name], 2),
        "numba_ms": round(1000 * ours, 3),
        "speedup_by_cdf": {cdf: round(seconds / ours, 1) for cdf, seconds in by_cdf.items()},
        "speedup": round(theirs[fastest.name] / ours, 1),
    }
    fast = theirs[fastest.name] >= LEAST_SPEEDUP * ours
    conclude(figures, agrees=bool(differences.max() <= TOLERANCE), fast=fast)


if __name__ == "__main__":
    main()
