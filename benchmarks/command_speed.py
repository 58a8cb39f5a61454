"""Wall time of `agulhas run`, new, unchanged and after an edit, and of the quick commands.

    python benchmarks/command_speed.py [published|simulated] [--keep DIR] [--compiled]

The first run starts with empty caches, as after installing, and so compiles the models. The last
starts from nothing but those, and must give what the edited project gave.
"""

import argparse
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from verdict import conclude

TARGET_SECONDS = {
    "published": {"first_run": 40, "run": 30, "unchanged": 1.5, "scenario_edited": 5},
    "simulated": {"run": 180, "unchanged": 1.5, "scenario_edited": 8},
}
QUICK_SECONDS = 0.5
QUICK_REPEATS = 9
REPEATS = 3


def timed(*arguments: object) -> tuple[float, str]:
    """A command's time from the start of its process to the end, and all that it said."""
    command = [sys.executable, "-P", "-m", "agulhas", *map(str, arguments)]
    started = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    lasting = re.sub(r".* is now stale\.\n", "", done.stderr)
    return round(time.perf_counter() - started, 3), done.stdout + lasting


def median_seconds_for(*arguments: object) -> float:
    return statistics.median(timed(*arguments)[0] for _ in range(QUICK_REPEATS))


def edit_scenario(folder: Path) -> None:
    """Add 500 t in the west to the scenario `middle`."""
    path = folder / "agulhas.toml"
    text = re.sub(
        r"(?m)^(middle = \{ west_t = )([\d_]+)",
        lambda found: f"{found[1]}{int(found[2]) + 500}",
        path.read_text(encoding="utf-8"),
    )
    path.write_text(text, encoding="utf-8")


def documents_in(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in (folder / "reports").iterdir()}


def measure(folder: Path, example: str) -> tuple[dict[str, float], dict[str, bool]]:
    """The times, and whether each answer is right."""
    run = ("run", "--project", folder)
    seconds = {"init": timed("init", folder, "--example", example)[0]}
    seconds["first_run"], first_said = timed(*run)
    first_documents = documents_in(folder)
    again = [timed(*run) for _ in range(REPEATS)]
    seconds["unchanged"] = statistics.median(each for each, _ in again)
    answers = {"unchanged_says_the_same": all(said == first_said for _, said in again)}
    edited = []
    for _ in range(REPEATS):
        edit_scenario(folder)
        edited.append(timed(*run))
    seconds["scenario_edited"] = statistics.median(each for each, _ in edited)
    documents = documents_in(folder)
    answers["edit_shows"] = documents != first_documents
    shutil.rmtree(folder / "reports")
    (folder / "agulhas.duckdb").unlink()
    seconds["run"], said = timed(*run)
    answers["edit_ends_as_from_nothing"] = (said, documents_in(folder)) == (
        edited[-1][1],
        documents,
    )
    seconds["help"] = median_seconds_for("--help")
    query = "SELECT count(*) FROM advice.catch_limit"
    seconds["sql"] = median_seconds_for("sql", query, "--project", folder)
    return seconds, answers


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("example", nargs="?", default="published", choices=TARGET_SECONDS)
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the project")
    parser.add_argument("--compiled", action="store_true", help="use the caches that are there")
    arguments = parser.parse_args()
    targets = TARGET_SECONDS[arguments.example] | {"help": QUICK_SECONDS, "sql": QUICK_SECONDS}
    with tempfile.TemporaryDirectory() as scratch:
        if not arguments.compiled:
            os.environ |= {"NUMBA_CACHE_DIR": f"{scratch}/numba", "XDG_CACHE_HOME": scratch}
        folder = arguments.keep or Path(scratch, "project")
        seconds, answers = measure(folder, arguments.example)
        database_mb = round((folder / "agulhas.duckdb").stat().st_size / 1e6, 1)
    if arguments.compiled:
        del seconds["first_run"]
    figures = {f"{name}_seconds": each for name, each in seconds.items()}
    conclude(
        {"example": arguments.example, **figures, "database_mb": database_mb},
        **answers,
        **{name: each <= targets[name] for name, each in seconds.items() if name in targets},
    )


if __name__ == "__main__":
    main()
