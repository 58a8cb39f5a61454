"""The table of verdicts, and the names and captions that the figures share with it."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from ....store.tables import Row
from ...blocks import Column, Figure, Table
from ...figures import finish, panels
from ...source import grouped
from ...text import listed, number, percent, words
from ..fit import OF_FIT, QUANTITIES, Fit, Quantity, index_name

CHECK_NAMES = {
    "jitter": "Jitter",
    "residuals": "Runs test",
    "retrospective": "Retrospective",
    "hindcast": "Hindcast",
    "profile": "Profile",
    "self_test": "Self-test",
    "last_survey": "Last survey",
}
# Each statistic's name, and its decimals; a share has None, and prints as a percentage.
STATISTICS = {
    "lowest_objective_change": ("Lowest change", 3),
    "share_returned": ("Share returned", None),
    "runs_p_value": ("p-value", 3),
    "mohn_rho": ("Mohn’s ρ", 3),
    "mase": ("MASE", 2),
    "coverage": ("Coverage", None),
    "relative_bias": ("Median error", None),
    "last_year_bias": ("Error in last year", None),
    "largest_rise": ("Largest rise", None),
}
PANEL_HEIGHT_IN = 1.6


def summarise(fit: Fit, verdicts: list[Row]) -> dict[str, Any]:
    """The table, and what the text says of it."""
    failed = [row for row in verdicts if row["verdict"] == "fail"]
    losses = fit.rows(
        f"""SELECT check_name, count(*) AS refits, count_if(status = 'failed') AS failed,
            count_if(status = 'not_converged') AS unconverged,
            arg_min(refit || ': ' || reason, position) AS example
        FROM assessment.refit WHERE {OF_FIT}
        GROUP BY check_name HAVING failed + unconverged > 0 ORDER BY check_name"""
    )
    done = grouped(verdicts, "check_name")
    # Only the length model is projected.
    expected = [check for check in CHECK_NAMES if check != "last_survey" or fit.is_by_length]
    return {
        "table": _table(fit, verdicts),
        "passed": sum(row["verdict"] == "pass" for row in verdicts),
        "judged": sum(row["verdict"] != "undetermined" for row in verdicts),
        "failures": [
            f"{CHECK_NAMES[check]}: {'; '.join(map(_result, rows))}."
            for check, rows in grouped(failed, "check_name").items()
        ],
        "stale": [CHECK_NAMES[check].lower() for check, rows in done.items() if rows[0]["stale"]],
        "missing": [CHECK_NAMES[check].lower() for check in expected if check not in done],
        "losses": [row | {"check": CHECK_NAMES[row["check_name"]]} for row in losses],
    }


def quantity_of(name: str) -> Quantity:
    """How a quantity is printed; one with no printed name keeps its own, which holds its unit."""
    return QUANTITIES.get(name, Quantity(words(name).capitalize(), "as stored"))


def subject_name(row: Row) -> str:
    """What a verdict is about, in words."""
    subject, check = row["subject"], row["check_name"]
    source, of_samples, measure = subject.rpartition("_mean_")
    if check in ("retrospective", "self_test"):
        subject = quantity_of(subject).name
    elif check == "residuals" and of_samples:
        subject = f"{'Catch' if source == 'catch' else index_name(source)} mean {measure}"
    elif check in ("residuals", "hindcast"):
        subject = index_name(subject)
    elif check == "jitter":
        subject = "Objective"
    elif check == "last_survey":
        return f"Ceiling, {scaled_name(row['area']).lower()}"
    return subject + f", {row['area']}" * (row["area"] != "all")


def scaled_name(area: str) -> str:
    """Which part of the last survey was scaled."""
    return "Whole survey scaled" if area == "all" else f"{area.capitalize()} alone scaled"


def shown(row: Row, key: str = "value") -> str:
    """A statistic, or one of its thresholds, as it is printed."""
    decimals = STATISTICS[row["statistic"]][1]
    return percent(row[key], 1) if decimals is None else number(row[key], decimals)


def grid_for(count: int, columns: int, **options: Any) -> tuple[Canvas, list[Axes]]:
    """So many panels, in rows of at most `columns`."""
    columns = min(columns, count)
    rows = -(-count // columns)
    canvas, grid = panels(rows, columns, height_in=0.45 + PANEL_HEIGHT_IN * rows, **options)
    for spare in grid[count:]:
        spare.remove()
    return canvas, grid[:count]


def finish_check(canvas: Canvas, fit: Fit, verdicts: Sequence[Row], caption: str) -> Figure:
    """A check's figure, marked if it no longer describes the fit."""
    check = verdicts[0]["check_name"]
    results = listed(f"{_result(row)} ({row['verdict']})" for row in verdicts)
    caption = f"{'OUT OF DATE. ' * verdicts[0]['stale']}{caption}"
    return finish(canvas, f"{check}-{fit.run}", caption, f"{CHECK_NAMES[check]}: {results}.")


def _result(row: Row) -> str:
    return f"{subject_name(row)} ({STATISTICS[row['statistic']][0]} {shown(row)})"


def _passing(row: Row) -> str:
    least, most = shown(row, "least_passing"), shown(row, "most_passing")
    if row["most_passing"] is None:
        return f"≥ {least}"
    return f"≤ {most}" if row["least_passing"] is None else f"{least} to {most}"


def _table(fit: Fit, verdicts: list[Row]) -> Table:
    rows = [
        {
            "check": CHECK_NAMES[row["check_name"]],
            "subject": subject_name(row),
            "statistic": STATISTICS[row["statistic"]][0],
            "value": shown(row),
            "passing": _passing(row),
            "used": f"{row['used']} of {row['attempted']}",
            "verdict": "Out of date" if row["stale"] else row["verdict"].capitalize(),
            "shade": "light" if row["stale"] else {"fail": "dark"}.get(row["verdict"]),
        }
        for row in verdicts
    ]
    columns = [
        Column("check", "Check"),
        Column("subject", "Of"),
        Column("statistic", "Statistic"),
        Column("value", "Value", format=str),
        Column("passing", "Passes if", format=str),
        Column("used", "Used", format=str),
        Column("verdict", "Verdict", shade_key="shade"),
    ]
    notes = [f"{subject_name(row)}: {row['note']}" for row in verdicts if row["note"]]
    note = " ".join(["“Used” counts refits, or residuals in a runs test.", *notes])
    caption = f"Verdicts of the diagnostics of the run “{fit.run}”."
    return Table(f"verdicts-{fit.run}", caption, columns, rows, note)
