"""The foot of page one: what qualifies the limits."""

from typing import Any

from ..fishery import fishery_of
from ..source import Source
from .working import read_working


def context(db: Source) -> dict[str, Any]:
    """Data that were lacking or since revised, and constants left unset."""
    working, present = read_working(db), fishery_of(db).species
    return {
        "working": working,
        "lacking": [
            name
            for name in ("sardine", "anchovy")
            if name in present and name not in working.species
        ],
        "range_cautions": db.values(
            "SELECT caution FROM advice.simulated_range_caution ORDER BY species DESC, caution"
        ),
        "is_revised": db.value("SELECT count(*) > 0 FROM advice.revised_limit"),
        "revisions": db.rows(
            """SELECT species, used.biomass_t AS used_t, latest.biomass_t AS latest_t
            FROM advice.rule_input AS used JOIN survey.estimate AS latest USING (species)
            WHERE latest.year = survey_year AND area = 'all' AND latest.biomass_t <> used.biomass_t
                AND survey = (SELECT survey FROM setting.advice)
            ORDER BY species DESC"""
        ),
    }
