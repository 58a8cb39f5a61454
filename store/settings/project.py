"""Settings under `[project]`."""

from pydantic import Field

from .base import Section


class ProjectSettings(Section):
    """What the project is."""

    name: str = "South African sardine and anchovy"
    """Name of the fishery, printed on every document. Where the default does not fit the data,
    documents name the species instead."""
    simulated: bool = False
    """Marks the database, and every page made from it, as simulated."""
    first_month: int = Field(11, ge=1, le=12)
    """First month of the fishing year, which is named after the calendar year it ends in."""
    area_boundary: str | None = None
    """The place that divides the areas west and south, for documents. Unset, it is Cape Agulhas
    for South African sardine and anchovy, and is not named for any other fishery."""
    recruit_area_boundary: str | None = None
    """The place that divides them in the recruit survey; likewise Cape Infanta, or not named."""
