"""Wall time of `agulhas run` on a new project, and of the quick commands.

    python benchmarks/command_speed.py [published|simulated] [--keep DIR]

Run it twice on a new machine: the first run includes compiling the models.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

QUICK_REPEATS = 9


def seconds_for(*arguments: object) -> float:
    """Time a command from the start of its process to the end."""
    command = [sys.executable, "-P", "-m", "agulhas", *map(str, arguments)]
    started = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return round(time.perf_counter() - started, 3)


def median_seconds_for(*arguments: object) -> float:
    return statistics.median(seconds_for(*arguments) for _ in range(QUICK_REPEATS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("example", nargs="?", default="published")
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the project")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        query = "SELECT count(*) FROM advice.catch_limit"
        result = {
            "example": arguments.example,
            "init_seconds": seconds_for("init", folder, "--example", arguments.example),
            "run_seconds": seconds_for("run", "--project", folder),
            "help_seconds": median_seconds_for("--help"),
            "sql_seconds": median_seconds_for("sql", query, "--project", folder),
        }
    print(json.dumps(result))


if __name__ == "__main__":
    main()
