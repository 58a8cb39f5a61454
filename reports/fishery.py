"""What a project's fishery, places and fleets are called, from its settings and its data."""

from dataclasses import dataclass

from ..store.settings.catch import CatchSettings
from ..store.settings.project import ProjectSettings
from .source import Source
from .text import listed, words

_SPECIES = """
SELECT species FROM catch.tonnes UNION SELECT species FROM catch.at_age
UNION SELECT species FROM catch.length_proportion UNION SELECT species FROM survey.estimate
UNION SELECT species FROM survey.length UNION SELECT species FROM survey.recruits ORDER BY 1"""
_SOUTH_AFRICAN_SERIES = """
SELECT count(*) FROM (
    SELECT species FROM survey.estimate WHERE survey = 'november' OR area = 'south'
    UNION ALL SELECT species FROM catch.tonnes WHERE area = 'south'
) WHERE species IN ?::VARCHAR[]"""
_MOST_SPECIES_NAMED = 3


@dataclass(frozen=True)
class Fishery:
    """The words for one project."""

    name: str
    species: list[str]
    is_south_african: bool
    area_boundary: str | None
    """The place between west and south, if it has a name."""
    recruit_area_boundary: str | None
    dominant_species: str | None
    """The species whose landings carry the juvenile bycatch, if this fishery has it."""

    def fleet(self, fleet: str) -> str:
        """A fleet in words."""
        if fleet != "anchovy_bycatch":
            return words(fleet)
        host = self.dominant_species
        return f"bycatch with {host}" if host else "juvenile bycatch"


def fishery_of(db: Source) -> Fishery:
    """The defaults are South Africa's, so they are printed only where the data bear them out."""
    species = db.values(_SPECIES) or db.values("SELECT species FROM input.species ORDER BY 1")
    at_home = _is_south_african(db, species)
    name = db.setting("project.name")
    if name == ProjectSettings().name and not at_home:
        named = [words(each) for each in species[:_MOST_SPECIES_NAMED]]
        named += ["other species"] * (len(species) > len(named))
        name = f"The fishery for {listed(named)}" if named else "Unnamed fishery"
    dominant = db.setting("catch.dominant_species")
    return Fishery(
        name,
        species,
        at_home,
        db.setting("project.area_boundary") or ("Cape Agulhas" if at_home else None),
        db.setting("project.recruit_area_boundary") or ("Cape Infanta" if at_home else None),
        words(dominant) if at_home or dominant in species else None,
    )


def _is_south_african(db: Source, species: list[str]) -> bool:
    """Its year and its boundary, with both its species, or one in its survey or on its coasts."""
    usual = CatchSettings()
    pair = [usual.dominant_species, usual.juvenile_species]
    return (
        db.setting("project.first_month") == ProjectSettings.model_fields["first_month"].default
        and db.setting("catch.south_from_longitude") == usual.south_from_longitude
        and (set(pair) <= set(species) or bool(db.value(_SOUTH_AFRICAN_SERIES, [pair])))
    )
