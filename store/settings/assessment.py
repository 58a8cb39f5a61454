"""Settings under `[assessment]`."""

from .base import Section


class AssessmentSettings(Section):
    """The assessment models and their named runs."""
