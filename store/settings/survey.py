"""Settings under `[survey]`."""

from .base import Section


class SurveySettings(Section):
    """Acoustic estimates and age-length keys."""
