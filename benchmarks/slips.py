"""Put one slip at a time into both examples, and list those that move a result unremarked.

    python benchmarks/slips.py [--example published] [--input catch_tonnes] [--seed 1] [--clean 5]

Every amount and label column gets each kind of slip in seeded rows, half of them from the last
year on record. It fails if a slip moves a biomass, a total catch or a limit by over 10% with no
refusal or new warning, unless docs/checks.md states that limit; or if clean data raise an alarm.
"""

import argparse
import multiprocessing
import random
import re
import shutil
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import polars as pl
from slip_trial import Remarked, Trial
from verdict import conclude

from agulhas import Project
from agulhas.etl.inputs import declared_inputs
from agulhas.etl.schema import Column
from agulhas.examples.simulator import write_example

ROOT = Path(__file__).resolve().parent.parent
MANUAL = ROOT / "docs" / "checks.md"
LARGEST_MOVE = 0.1
# Rows in which each slip is tried. One in the simulated example costs five times as much.
ROWS = {"published": 6, "simulated": 2}
FACTORS = {"×100": 100, "×1000": 1000, "÷100": 0.01, "÷1000": 0.001}
CODES = ("99", "9999", "-999", "9.9e37")
NOT_DATA = ("accepted_findings", "simulated_truth")
# Faults that the simulator plants, or that follow from its constants and its few old fish.
TRUE_OF_THE_SIMULATION = (
    "catch_excluded_sample",
    "catch_flag",
    "catch_unscreened_mass",
    "survey_species_constants",
    "survey_weight_at_age",
)
# The planted tenfold sample masses, in the species that has no weight curve to exclude them.
PLANTED_MASS = re.compile(r"which is (8|9|10|11)(\.\d+)? times what their lengths weigh")


class Slip(NamedTuple):
    example: Path
    input: str
    column: str
    kind: str
    row: int
    """From 0, below the heading."""
    text: str | None = None


@cache
def rows_of(example: Path, name: str) -> pl.DataFrame:
    return pl.read_csv(example / "inputs" / f"{name}.csv", infer_schema=False)


def slipped_texts(column: Column, text: str, rng: random.Random) -> dict[str, str]:
    """What each kind of slip leaves in a cell."""
    if column.type == "date":
        return {"zero": "0", "code": "1900-01-01"}
    if column.type == "text":
        at = rng.randrange(len(text))
        return {"misspelt": text[:at] + text[at + 1 :] if len(text) > 3 else text + "x"}
    scaled = {kind: f"{float(text) * factor:.10g}" for kind, factor in FACTORS.items()}
    return scaled | {"zero": "0"} | {f"code {code}": code for code in CODES}


def draw_row(rows: pl.DataFrame, column: Column | None, rng: random.Random) -> int | None:
    """A row with something in that column to get wrong."""
    rows = rows.with_row_index()
    if column:
        cells = pl.col(column.name)
        is_amount = column.type in ("number", "integer")
        rows = rows.filter(cells.cast(pl.Float64) != 0 if is_amount else cells.is_not_null())
    dated = [name for name in rows.columns if name == "year" or name.endswith("_date")]
    if dated and rng.random() < 0.5:
        year = pl.col(dated[0]).str.slice(0, 4)
        rows = rows.filter(year == year.max())
    return rows.item(rng.randrange(rows.height), "index") if rows.height else None


def slips_of(example: Path, name: str, seed: int) -> Iterator[Slip]:
    rows, rng = rows_of(example, name), random.Random(f"{seed} {example.name} {name}")
    for kind in ("lost", "doubled"):
        yield Slip(example, name, "row", kind, draw_row(rows, None, rng) or 0)
    for column in (declared_inputs()[name].by_name[heading] for heading in rows.columns):
        for kind in slipped_texts(column, "1", rng):
            if (row := draw_row(rows, column, rng)) is not None:
                text = slipped_texts(column, rows.item(row, column.name), rng)[kind]
                yield Slip(example, name, column.name, kind, row, text)


def with_slip(slip: Slip) -> pl.DataFrame:
    rows = rows_of(slip.example, slip.input)
    if slip.text is not None:
        return rows.with_columns(rows[slip.column].clone().scatter(slip.row, slip.text))
    kept = slip.row + (slip.kind == "doubled")
    return pl.concat([rows[:kept], rows[slip.row + (slip.kind == "lost") :]])


@cache
def trial_of(example: Path) -> Trial:
    """This process's own copy, since a slip is written into its files."""
    own = Path(tempfile.mkdtemp(dir=example.parent)) / example.name
    trial = Trial(shutil.copytree(example, own))
    trial.fit()
    return trial


def try_slip(slip: Slip) -> tuple[Slip, str, str]:
    """The slip, its outcome, and for a silent one what it moved."""
    try:
        move, what = trial_of(slip.example).largest_move(slip.input, with_slip(slip))
    except Remarked as remark:
        return slip, str(remark), ""
    return slip, "silent" if move > LARGEST_MOVE else "harmless", f"{what} by {move:.0%}"


def false_alarms(job: tuple[Path, int]) -> list[str]:
    """The warnings on a freshly simulated fishery that nothing in it deserves."""
    folder, seed = job
    write_example(folder, seed)
    shutil.copy(ROOT / "examples" / "simulated" / "agulhas.toml", folder)
    return [
        f"simulated seed {seed}: [{check}] {message}"
        for audit, found in Trial(folder).warnings.items()
        if (check := audit.removeprefix("audit.")) not in TRUE_OF_THE_SIMULATION
        for messages in found.values()
        for message in sorted(messages)
        if not PLANTED_MASS.search(message)
    ]


def stated_limits() -> set[tuple[str, str]]:
    """(input.column, kind of slip) for each row of the manual's table of limits."""
    table = MANUAL.read_text(encoding="utf-8").partition("## Limits")[2]
    return {
        (where, kind)
        for places, kinds in re.findall(r"^\| (`.*?) \| (.*?) \|", table, re.MULTILINE)
        for where in re.findall(r"`(.*?)`", places)
        for kind in kinds.split(", ")
    }


def report(outcomes: list[tuple[Slip, str, str]]) -> list[bool]:
    """Print the outcomes. Returns, for each silent slip, whether the manual states its limit."""
    for outcome, count in Counter(outcome for _, outcome, _ in outcomes).most_common():
        print(f"{count:6} {outcome}")
    limits, silent = stated_limits(), []
    for slip, _, moved in (each for each in outcomes if each[1] == "silent"):
        is_stated = (f"{slip.input}.{slip.column}", slip.kind) in limits
        silent.append(is_stated)
        row = ",".join(cell or "" for cell in rows_of(slip.example, slip.input).row(slip.row))
        print(
            f"{'stated  ' if is_stated else 'UNSTATED'} {slip.example.name} {slip.input}."
            f"{slip.column} {slip.kind} in row {slip.row + 2} ({row}) moves {moved}"
        )
    return silent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--example", choices=ROWS, action="append")
    parser.add_argument("--input", action="append", help="only this input; may be repeated")
    parser.add_argument("--seed", type=int, default=1, help="of the rows that are slipped")
    parser.add_argument("--rows", type=int, help="rows in which each slip is tried")
    parser.add_argument("--clean", type=int, default=5, help="simulated seeds for false alarms")
    parser.add_argument("--workers", type=int, default=2)
    asked, started = parser.parse_args(), time.perf_counter()
    with tempfile.TemporaryDirectory() as scratch:
        slips = []
        for name in asked.example or ROWS:
            example = Project.init(Path(scratch, name), name).folder
            for path in sorted((example / "inputs").glob("*.csv")):
                if path.stem not in NOT_DATA and path.stem in (asked.input or [path.stem]):
                    for seed in range(asked.seed, asked.seed + (asked.rows or ROWS[name])):
                        slips += slips_of(example, path.stem, seed)
        clean = [(Path(scratch, f"seed{n}"), n) for n in range(1, asked.clean + 1)]
        with multiprocessing.get_context("spawn").Pool(asked.workers) as pool:
            silent = report(list(pool.imap(try_slip, slips)))
            alarms = [alarm for each in pool.imap(false_alarms, clean) for alarm in each]
    for alarm in alarms:
        print(alarm)
    figures = {
        "slips": len(slips),
        "silent": len(silent),
        "unstated": silent.count(False),
        "clean_fisheries": asked.clean,
        "false_alarms": len(alarms),
        "seconds": round(time.perf_counter() - started),
    }
    conclude(figures, limits_are_stated=all(silent), no_false_alarms=not alarms)


if __name__ == "__main__":
    main()
