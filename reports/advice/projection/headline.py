"""For page one: what the projections say, or why there are none."""

from ...source import Source
from .common import BASE_CASE, Context, read_run


def context(db: Source, purpose: str = "advice") -> Context:
    """The key diagnostic of the chosen scenario, and the solver's answer."""
    run = read_run(db, purpose)
    notes = db.values(
        """SELECT note FROM advice.projection_note WHERE purpose = ? AND is_caution
        ORDER BY position""",
        [purpose],
    )
    if run is None:
        return {"run": None, "notes": notes} if notes else None
    key_row = f"FROM advice.projection_summary WHERE is_key AND {BASE_CASE} AND scenario = ?"
    return {
        "run": run,
        "notes": notes,
        "unfished": db.row(key_row, ["no_catch"]),
        "chosen": db.row(key_row, [run["chosen"]]),
        "spread": db.row(
            """SELECT min(diagnostic) AS lowest, max(diagnostic) AS highest, count(*) AS cases,
                count(*) - count(diagnostic) AS undefined,
                list(DISTINCT model ORDER BY model) FILTER (diagnostic IS NULL) AS undefined_models,
                count(*) FILTER (diagnostic < ?) AS below
            FROM advice.projection_summary WHERE is_key AND scenario = ?""",
            [run["target"], run["chosen"]],
        ),
        "outcomes": db.rows(
            f"""SELECT area, statistic, value FROM advice.projection_summary
            WHERE {BASE_CASE} AND scenario = ? AND percentile = ? AND statistic <> 'additive'
            ORDER BY area DESC, statistic""",
            [run["chosen"] or "no_catch", run["key_percentile"]],
        ),
        "fell_short": db.value(
            f"""SELECT count(DISTINCT simulation) FROM advice.projection_draw
            WHERE {BASE_CASE} AND scenario = ? AND shortfall_t > 0""",
            [run["chosen"]],
        ),
        "solution": db.row(
            f"""FROM advice.projection_solution JOIN advice.projection_split USING (split)
            WHERE {BASE_CASE} AND status = 'solved' ORDER BY position"""
        ),
    }
