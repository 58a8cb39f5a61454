"""Settings under `[projection]`."""

from .base import Section


class ProjectionSettings(Section):
    """Projections under Exceptional Circumstances."""
