"""For page one: what the projections say, or why there are none."""

from ...source import Source
from .common import BASE_CASE, BASE_RUN, Context, ceiling_rules, read_run


def context(db: Source, purpose: str = "advice") -> Context:
    """The ceiling, the verdict on the chosen scenario, and the solver's answers."""
    run = read_run(db, purpose)
    notes = db.values(
        """SELECT note FROM advice.projection_note WHERE purpose = ? AND is_caution
        ORDER BY position""",
        [purpose],
    )
    if run is None:
        return {"run": None, "notes": notes} if notes else None
    key_row = f"FROM advice.projection_summary WHERE is_key AND {BASE_CASE} AND scenario = ?"
    split = db.rows("FROM advice.projection_split ORDER BY position")[0]
    return {
        "run": run,
        "notes": notes,
        "split": split,
        "rules": ceiling_rules(db),
        "ceiling": db.row("FROM advice.catch_ceiling WHERE split = ?", [split["split"]]),
        "strained": db.row(
            f"""SELECT area, survey_t,
                CASE area WHEN 'west' THEN west_t + bycatch_t WHEN 'south' THEN south_t
                    ELSE total_t END AS catch_t
            FROM advice.catch_ceiling, advice.projection_survey
            WHERE split = ? AND {BASE_RUN} AND catch_t > survey_t / 2
            ORDER BY survey_t / catch_t, area""",
            [split["split"]],
        ),
        "start_disagrees": db.value(
            f"SELECT bool_or(disagrees) FROM advice.projection_survey WHERE {BASE_RUN}"
        ),
        "choice": db.row("FROM advice.projection_choice"),
        "unsurveyed": db.rows(
            """SELECT year + ? AS year, lower_t, upper_t FROM advice.projection_spread AS spread
            WHERE area = ? AND spread.year IN (?, ?) ORDER BY year""",
            [run["fit"].count_offset, run["key_area"], run["fit_year"], run["start_year"]],
        ),
        "models": db.row(
            """SELECT count(*) AS models, min(total_t) AS lowest_t, max(total_t) AS highest_t,
                count(*) FILTER (status = 'undefined') AS undefined,
                count(*) FILTER (status = 'not_limiting') AS unlimited
            FROM advice.projection_solution WHERE sensitivity = 'baseline' AND split = ?""",
            [split["split"]],
        ),
        "decline_chance": db.value(
            f"""SELECT avg((next_t < start_t)::INTEGER) FROM advice.projection_draw
            JOIN advice.projection_start USING (model, sensitivity, area, simulation)
            WHERE {BASE_CASE} AND area = ? AND scenario = ?""",
            [run["key_area"], run["chosen"] or "no_catch"],
        ),
        "posterior": db.row("FROM advice.projection_posterior"),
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
            f"FROM advice.projection_solution WHERE {BASE_CASE} AND split = ?", [split["split"]]
        ),
    }
