"""Compile the TMB template and evaluate it, through Rscript."""

import hashlib
import itertools
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

HERE = Path(__file__).resolve().parent
FRAMEWORKS = ("TMBad", "CppAD")
REMEDY = (
    "On Debian or Ubuntu: sudo apt-get install r-cran-tmb r-base-dev. "
    "Elsewhere, install R and a C++ compiler, then run install.packages('TMB') in R."
)


class Variant(NamedTuple):
    """One way to tape the template."""

    cdf_atomic: bool  # The normal CDF as a custom atomic function with its own derivative.
    matmul_atomic: bool
    fused: bool  # Runs of the same operation are merged, which only TMBad can do.


class Timing(NamedTuple):
    """A variant's CPU seconds, and its answers: [point, the objective and then the gradient]."""

    framework: str
    variant: Variant
    taping_seconds: float
    seconds: float
    answers: np.ndarray

    @property
    def name(self) -> str:
        options = (option for option, used in self.variant._asdict().items() if used)
        return "+".join([self.framework, *options])


def tmb_version() -> str:
    """The versions of TMB and R. Exits with the remedy if either is missing or too old."""
    if not shutil.which("Rscript"):
        sys.exit(f"This benchmark needs R, and Rscript is not on the PATH. {REMEDY}")
    code = "v <- packageVersion('TMB'); stopifnot(v >= '1.9'); cat('TMB', format(v), 'on R', "
    code += "format(getRversion()))"
    return _rscript(["-e", code], f"This benchmark needs the R package TMB, 1.9 or later. {REMEDY}")


def compile_template(framework: str, version: str) -> tuple[Path, float]:
    """The cached library, and the CPU seconds that it took to compile."""
    sources = [(HERE / name).read_text() for name in ("sardine.cpp", "compile.R")]
    # The host is in the key because the code is built for its processor.
    key = hashlib.sha256(repr((sources, version, platform.node())).encode()).hexdigest()[:16]
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = cache / "agulhas" / "tmb" / f"{framework}-{key}"
    if not (folder / "compile_seconds").exists():
        print(f"Compiling the template for {framework} in {folder}", file=sys.stderr)
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copy(HERE / "sardine.cpp", folder)
        _rscript([HERE / "compile.R", framework], f"The template did not compile. {REMEDY}", folder)
    return folder / "sardine", float((folder / "compile_seconds").read_text())


def time_variants(framework: str, library: Path, problem: dict[str, Any]) -> list[Timing]:
    """Evaluate and time every variant. `problem` holds the other fields that evaluate.R reads."""
    either = (False, True)
    fusing = either if framework == "TMBad" else (False,)
    variants = list(itertools.starmap(Variant, itertools.product(either, either, fusing)))
    with tempfile.TemporaryDirectory() as scratch:
        given, answered = Path(scratch, "problem.R"), Path(scratch, "answers.txt")
        given.write_text(_as_r(problem | {"variants": [each._asdict() for each in variants]}))
        _rscript([HERE / "evaluate.R", library, given, answered], "TMB could not evaluate it.")
        rows = np.loadtxt(answered)
    return [
        Timing(framework, variant, row[0], row[1], row[2:].reshape(len(problem["checked"]), -1))
        for variant, row in zip(variants, rows, strict=True)
    ]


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
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        ["Rscript", *arguments], cwd=folder, env=one_thread, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(f"{done.stderr[-2000:]}\n{failure}")
    return done.stdout
