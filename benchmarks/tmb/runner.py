"""Compile the TMB template and evaluate it, through Rscript."""

import hashlib
import itertools
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from subprocess import PIPE
from typing import Any, NamedTuple

import numpy as np

HERE = Path(__file__).resolve().parent
FRAMEWORKS = ("TMBad", "CppAD")
# The normal CDF: TMB's pnorm, an atomic function with its own derivative, or that vectorised.
CDFS = ("pnorm", "cdf_atomic", "cdf_vectorised")
SOURCES = ("sardine.cpp", "vector_normal.hpp")
PROCESSOR = os.environ.get("NUMBA_CPU_NAME") or "native"  # Both sides compile for the same one.
ONE_THREAD = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
REMEDY = (
    "On Debian or Ubuntu: sudo apt-get install r-cran-tmb r-base-dev. "
    "Elsewhere, install R and a C++ compiler, then run install.packages('TMB') in R."
)


class Variant(NamedTuple):
    """One way to tape the template."""

    cdf: int  # Of CDFS.
    matmul_atomic: bool
    fused: bool  # Runs of the same operation are merged, which only TMBad can do.


class Taped(NamedTuple):
    """A variant, ready to time. `answers` is [point, the objective and then the gradient]."""

    framework: str
    variant: Variant
    taping_seconds: float
    answers: np.ndarray
    time_round: Callable[[], float]  # The CPU seconds of one call, over all the timed points.

    @property
    def name(self) -> str:
        options = (option for option in ("matmul_atomic", "fused") if getattr(self.variant, option))
        return "+".join([self.framework, CDFS[self.variant.cdf], *options])


def tmb_version() -> str:
    """The versions of TMB and R. Exits with the remedy if either is missing or too old."""
    if not shutil.which("Rscript"):
        sys.exit(f"This benchmark needs R, and Rscript is not on the PATH. {REMEDY}")
    code = "v <- packageVersion('TMB'); stopifnot(v >= '1.9'); cat('TMB', format(v), 'on R', "
    code += "format(getRversion()))"
    return _rscript(["-e", code], f"This benchmark needs the R package TMB, 1.9 or later. {REMEDY}")


def compile_template(framework: str, version: str) -> tuple[Path, float]:
    """The cached library, and the CPU seconds that it took to compile."""
    sources = [(HERE / name).read_text() for name in (*SOURCES, "compile.R")]
    # The host is in the key because the code is built for its processor.
    key = hashlib.sha256(repr((sources, version, platform.node())).encode()).hexdigest()[:16]
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = cache / "agulhas" / "tmb" / f"{framework}-{PROCESSOR}-{key}"
    if not (folder / "compile_seconds").exists():
        print(f"Compiling the template for {framework} in {folder}", file=sys.stderr)
        folder.mkdir(parents=True, exist_ok=True)
        for name in SOURCES:
            shutil.copy(HERE / name, folder)
        script = [HERE / "compile.R", framework, PROCESSOR]
        _rscript(script, f"The template did not compile. {REMEDY}", folder)
    return folder / "sardine", float((folder / "compile_seconds").read_text())


@contextmanager
def taped_variants(framework: str, library: Path, problem: dict[str, Any]) -> Iterator[list[Taped]]:
    """Every variant, in an R that waits to time them. `problem` has evaluate.R's other fields."""
    either = (False, True)
    fusing = either if framework == "TMBad" else (False,)
    variants = [Variant(*each) for each in itertools.product(range(len(CDFS)), either, fusing)]
    with tempfile.TemporaryDirectory() as scratch:
        given = Path(scratch, "problem.R")
        given.write_text(_as_r(problem | {"variants": [each._asdict() for each in variants]}))
        command = ["Rscript", HERE / "evaluate.R", library, given]
        with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, env=ONE_THREAD, text=True) as r:

            def time_round(number: int) -> float:
                print(number, file=r.stdin, flush=True)
                return float(_answer(r)[0])

            taped = []
            for number, variant in enumerate(variants, 1):
                row = _answer(r)
                answers = row[1:].reshape(len(problem["checked"]), -1)
                taped.append(
                    Taped(framework, variant, row[0], answers, partial(time_round, number))
                )
            yield taped


def _answer(r: subprocess.Popen[str]) -> np.ndarray:
    for line in r.stdout or ():
        if line.startswith("answer"):
            return np.array(line.split()[1:], float)
    sys.exit("TMB could not evaluate the template.")


def _as_r(value: Any) -> str:
    """R source for nested dicts, lists and arrays. Hexadecimal carries every bit of a number."""
    if isinstance(value, dict):
        return "list(" + ",\n".join(f"{name}={_as_r(item)}" for name, item in value.items()) + ")"
    if isinstance(value, list):
        return "list(" + ",\n".join(map(_as_r, value)) + ")"
    array = np.asarray(value, float)
    numbers = "c(" + ",".join(map(float.hex, array.ravel(order="F").tolist())) + ")"
    return f"array({numbers}, c{array.shape})" if array.ndim > 1 else numbers


def _rscript(arguments: list[Any], failure: str, folder: Path | None = None) -> str:
    done = subprocess.run(
        ["Rscript", *arguments], cwd=folder, env=ONE_THREAD, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(f"{done.stderr[-2000:]}\n{failure}")
    return done.stdout
