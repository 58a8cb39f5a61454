"""How every benchmark ends: a line of JSON, and exit status 1 unless all its checks hold."""

import json
import sys
import time
from collections.abc import Mapping
from typing import Any, NoReturn


def reference_seconds() -> float:
    """The time of a fixed loop in Python, which tells how fast this machine is just now."""
    started, total = time.perf_counter(), 0
    for number in range(10_000_000):
        total += number
    return round(time.perf_counter() - started, 2)


def conclude(figures: Mapping[str, Any], **checks: object) -> NoReturn:
    """Print the figures, with the names of the checks that failed under `missed`, and exit.

    Write each check as what must hold, such as `seconds <= 10`, so that a NaN fails it.
    """
    if not checks:
        raise TypeError("A benchmark with no check cannot fail.")
    missed = [name for name, holds in checks.items() if not holds]
    if missed:
        print(f"Missed: {', '.join(missed)}.", file=sys.stderr, flush=True)
    print(json.dumps({**figures, "reference_seconds": reference_seconds(), "missed": missed}))
    sys.exit(1 if missed else 0)
