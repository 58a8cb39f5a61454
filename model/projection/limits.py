"""The chosen scenario as a TAC and four TABs."""

from duckdb import DuckDBPyConnection as Connection

from ...store.errors import ModelError
from ...store.progress import notice, warn
from ...store.results import advice as tables
from ...store.settings import Settings
from ...store.settings.projection import DIRECTED_LIMITS, ProjectionSettings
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


def choose_limits(con: Connection, settings: Settings) -> None:
    """Enter the chosen limits in `advice.catch_limit`, unless they are only an illustration."""
    runs = fetch_rows(con, "FROM advice.projection WHERE purpose = 'advice'")
    limits = fetch_rows(con, "FROM advice.projection_limit ORDER BY position")
    if not runs:
        return
    run = runs[0]
    key = {"year": run["year"], "species": "sardine"}
    delete_rows(con, tables.CATCH_LIMIT.name, key)
    if not limits:
        warn(
            f"There is no sardine TAC for {run['year']} until people choose a scenario and divide "
            "it into limits, under [projection.choice]. The advice PDF sets out the options."
        )
        return
    summary = fetch_rows(con, _KEY_ROW, [limits[0]["scenario"]])
    if not summary:
        raise ModelError(f"The scenario {limits[0]['scenario']} has no projected statistics.")
    basis = _basis(run, summary[0])
    columns = ("kind", "name", "description", "tonnes")
    rows = [{name: limit[name] for name in columns} | {"basis": basis} for limit in limits]
    Trace(con, "projection", "sardine").write_rows(tables.CATCH_LIMIT, key, rows)
    diagnostic = summary[0]["diagnostic"]
    if diagnostic is None or diagnostic < run["target"]:
        warn(f"The chosen scenario does not meet the target of {run['target']:g}. {basis}")
    else:
        notice(f"Sardine limits for {run['year']}. {basis}")


def _basis(run: Row, chosen: Row) -> str:
    diagnostic = "undefined" if chosen["diagnostic"] is None else f"{chosen['diagnostic']:.2f}"
    forced = ", forced from a fit or posterior that did not converge" if run["forced"] else ""
    return (
        f"Scenario {chosen['scenario']} ({chosen['total_t']:,.0f} t), run {chosen['run']}, "
        f"key diagnostic {diagnostic}{forced}."
    )
