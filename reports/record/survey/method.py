"""Which steps of the acoustic method a project's records took, and with which constants."""

from typing import Any

from ...blocks import Column
from ...source import Source
from ...text import constant
from ..totals import constants_table, curve_columns

_FROM_BACKSCATTER = """
SELECT species FROM input.acoustic_intervals WHERE density_g_m2 IS NULL AND nasc > 0
UNION SELECT species FROM setting.survey_revisions
WHERE method = 'constant_energy' AND name IN (SELECT revision FROM survey.revised_estimate)
UNION SELECT species FROM survey.acoustic_recruits WHERE recruits_by_backscatter_t IS NOT NULL"""
_CONSTANTS = f"""
SELECT species, length_step_cm, survey_weight_a, survey_weight_b,
    if(is_heard, COLUMNS('ts_.*|total_length_ratio'), NULL)
FROM (SELECT *, species IN ({_FROM_BACKSCATTER}) AS is_heard FROM survey.species)
WHERE is_heard OR species IN (SELECT species FROM survey.trawl) ORDER BY species"""
_USED = """
SELECT (SELECT count(*) > 0 FROM survey.stratum) AS strata,
    (SELECT count(*) > 0 FROM survey.stratum WHERE transects = 1) AS single_transects,
    (SELECT count(layer) > 0 FROM input.acoustic_intervals) AS layers,
    (SELECT count(density_g_m2) > 0 FROM input.acoustic_intervals) AS given_densities,
    (SELECT count(*) > 0 FROM survey.trawl WHERE is_group) AS groups"""


def acoustic_method(db: Source) -> dict[str, Any]:
    """What the text needs to describe only the steps that were taken."""
    species = db.rows(_CONSTANTS)
    group = "Target strength (dB)"
    columns = [
        *curve_columns("survey_weight_a", "survey_weight_b"),
        Column("ts_slope", "Slope m", group=group, format=constant),
        Column("ts_intercept", "Intercept c", group=group, format=constant),
        Column("ts_per", "Per", group=group),
        Column("total_length_ratio", "Total over measured length", format=constant),
    ]
    caption = "The constants used for the surveys. Length is that of a class's midpoint, in cm."
    return {
        "used": db.row(_USED),
        "strengths_per": {row["ts_per"] for row in species} - {None},
        "fitted_curves": db.rows("FROM survey.weight_curve WHERE is_used ORDER BY species"),
        "constants": constants_table("survey-constants", caption, species, columns),
    }
