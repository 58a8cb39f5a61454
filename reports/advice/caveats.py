"""The foot of page one: what qualifies the limits."""

from typing import Any

from ..source import Source
from .working import read_working


def context(db: Source) -> dict[str, Any]:
    """Data that were lacking, queried by an audit or since revised, and constants left unset."""
    working = read_working(db)
    return {
        "working": working,
        "lacking": [
            species for species in ("sardine", "anchovy") if species not in working.species
        ],
        "findings": db.values(
            """SELECT message FROM audit.finding
            WHERE severity = 'warning' AND contains(subject, ?)
                AND (check_name LIKE 'survey%' OR check_name IN ('catch_gap', 'implausible_size'))
            ORDER BY check_name LIKE 'survey%', check_name, subject, message""",
            [str(working.year - 1)],
        ),
        "revisions": db.rows(
            """SELECT species, used.biomass_t AS used_t, latest.biomass_t AS latest_t
            FROM advice.rule_input AS used JOIN survey.estimate AS latest USING (species)
            WHERE latest.year = survey_year AND area = 'all' AND latest.biomass_t <> used.biomass_t
                AND survey = (SELECT survey FROM setting.advice)
            ORDER BY species DESC"""
        ),
    }
