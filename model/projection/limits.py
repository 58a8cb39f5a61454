"""The verdict on the chosen scenario, and its TAC and four TABs."""

import math

from duckdb import DuckDBPyConnection as Connection

from ...store.errors import LimitsWithheld, ModelError
from ...store.progress import notice, warn
from ...store.results import advice as tables
from ...store.results.projection import CHOICE
from ...store.settings import Settings
from ...store.settings.projection import (
    CHOSEN_SPLIT,
    DIRECTED_LIMITS,
    LIMIT_TOLERANCE_T,
    ProjectionSettings,
)
from ...store.tables import Row, delete_rows, fetch_rows
from ...store.trace import Trace

# Setting, kind, name and description. The settings have checked that they add up.
_LIMITS = (
    ("directed_tac_t", "tac", "directed", "Directed {large} sardine TAC"),
    (
        "small_with_directed_t",
        "tab",
        "small_with_directed",
        "{small} sardine TAB, directed fishery",
    ),
    (
        "large_bycatch_t",
        "tab",
        "large_bycatch",
        "{large} sardine TAB, round herring and anchovy fisheries",
    ),
    ("small_with_anchovy_t", "tab", "small_with_anchovy", "{small} sardine TAB, anchovy fishery"),
    (
        "small_with_round_herring_t",
        "tab",
        "small_with_round_herring",
        "{small} sardine TAB, round herring fishery",
    ),
)
_KEY_ROW = """
    FROM advice.projection_summary JOIN advice.projection_case USING (model, sensitivity)
    WHERE is_key AND model = 'baseline' AND sensitivity = 'baseline' AND scenario = ?
"""
_CHOSEN = """
    SELECT
        scenario,
        total_t,
        (SELECT min(total_t) FROM advice.component_ceiling
            WHERE model = 'baseline' AND sensitivity = 'baseline' AND split = $split) AS ceiling_t,
        (SELECT bool_or(disagrees) FROM advice.projection_survey WHERE run = $run)
            AS start_disagrees
    FROM advice.projection_scenario WHERE scenario = $scenario
"""


def limit_rows(settings: ProjectionSettings) -> list[Row]:
    """The rows of `advice.projection_limit`; none without a choice."""
    if (choice := settings.choice) is None:
        return []
    size = f"{settings.small_below_cm:g} cm"
    return [
        {
            "scenario": choice.scenario,
            "position": position,
            "kind": kind,
            "name": name,
            "description": text.format(large=f"≥{size}", small=f"<{size}"),
            "part": "directed" if key in DIRECTED_LIMITS else "bycatch",
            "tonnes": getattr(choice, key),
            "reason": choice.reason,
        }
        for position, (key, kind, name, text) in enumerate(_LIMITS, 1)
    ]


def judge_choice(trace: Trace, con: Connection, asked: ProjectionSettings, force: bool) -> None:
    """Store whether the choice is accepted, doubted, refused or forced."""
    if asked.choice is None:
        return
    names = {"split": CHOSEN_SPLIT, "run": asked.run, "scenario": asked.choice.scenario}
    (row,) = fetch_rows(con, _CHOSEN, names)
    ceiling_t = math.inf if row["ceiling_t"] is None else row["ceiling_t"]
    above = row["total_t"] > ceiling_t + LIMIT_TOLERANCE_T
    far_above = row["total_t"] >= asked.ceiling.refused_multiple * ceiling_t
    status = "doubted" if above or row["start_disagrees"] else "accepted"
    if above and (far_above or row["start_disagrees"]):
        status = "forced" if force else "refused"
    trace.write_rows(CHOICE, {}, [row | {"above_ceiling": above, "status": status}])


def choose_limits(con: Connection, settings: Settings) -> None:
    """Enter the chosen limits in `advice.catch_limit`, unless they are only an illustration.

    Raises `LimitsWithheld` if the choice was refused.
    """
    runs = fetch_rows(con, "FROM advice.projection WHERE purpose = 'advice'")
    if not runs:
        return
    run = runs[0]
    key = {"year": run["year"], "species": "sardine"}
    delete_rows(con, tables.CATCH_LIMIT.name, key)
    choices = fetch_rows(con, "FROM advice.projection_choice")
    if not choices:
        warn(
            f"There is no sardine TAC for {run['year']} until people choose a scenario and divide "
            f"it into limits, under [projection.choice].{_ceiling_in_words(con)} The advice PDF "
            "sets out the options."
        )
        return
    summary = fetch_rows(con, _KEY_ROW, [choices[0]["scenario"]])
    if not summary:
        raise ModelError(f"The scenario {choices[0]['scenario']} has no projected statistics.")
    chosen = summary[0] | choices[0]
    if chosen["status"] == "refused":
        raise LimitsWithheld(_refusal(run, chosen))
    basis = _basis(run, chosen)
    limits = fetch_rows(
        con, "SELECT kind, name, description, tonnes FROM advice.projection_limit ORDER BY position"
    )
    rows = [limit | {"basis": basis} for limit in limits]
    Trace(con, "projection", "sardine").write_rows(tables.CATCH_LIMIT, key, rows)
    if chosen["diagnostic"] is not None and chosen["diagnostic"] < run["target"]:
        warn(f"The chosen scenario does not meet the target of {run['target']:g}. {basis}")
    else:
        tell = notice if chosen["status"] == "accepted" else warn
        tell(f"Sardine limits for {run['year']}. {basis}")


def _ceiling_in_words(con: Connection) -> str:
    return "".join(
        f" At the split {row['split']}, the ceiling is {math.floor(row['total_t']):,} t."
        for row in fetch_rows(
            con,
            """SELECT split, total_t FROM advice.catch_ceiling JOIN advice.projection_split
            USING (split) WHERE total_t IS NOT NULL ORDER BY position LIMIT 1""",
        )
    )


def _doubts(chosen: Row) -> list[str]:
    doubts = []
    if chosen["above_ceiling"]:
        doubts.append(f"above the ceiling of {math.floor(chosen['ceiling_t']):,} t")
    if chosen["start_disagrees"]:
        doubts.append("from a start that disagrees with the last survey")
    return doubts


def _refusal(run: Row, chosen: Row) -> str:
    degree = "" if chosen["start_disagrees"] else "far "
    return (
        f"No sardine limits are given for {run['year']}: the chosen scenario, "
        f"{chosen['scenario']} ({chosen['total_t']:,.0f} t), is refused as {degree}"
        f"{' and '.join(_doubts(chosen))}. Choose a catch within the ceiling, or pass --force, "
        "which every page will then say. The rule's other limits stand."
    )


def _basis(run: Row, chosen: Row) -> str:
    diagnostic = chosen["diagnostic"]
    parts = [
        f"Scenario {chosen['scenario']} ({chosen['total_t']:,.0f} t)",
        f"run {chosen['run']}",
        f"key diagnostic {'cannot be judged' if diagnostic is None else f'{diagnostic:.2f}'}",
        *_doubts(chosen),
    ]
    if run["fit_year"] < run["year"] - 1:
        parts.append(f"with no survey since {run['fit_year']}")
    if chosen["status"] == "forced":
        parts.append("forced in spite of a refusal")
    if run["forced"]:
        parts.append("forced from a fit or posterior that did not converge")
    return f"{', '.join(parts)}."
