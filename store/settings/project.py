"""Settings under `[project]`."""

from pydantic import Field

from .base import Section


class ProjectSettings(Section):
    """What the project is."""

    name: str = "South African sardine and anchovy"
    """Name of the fishery, printed on every document."""
    simulated: bool = False
    """Marks the database, and every page made from it, as simulated."""
    first_month: int = Field(11, ge=1, le=12)
    """First month of the fishing year, which is named after the calendar year it ends in."""
