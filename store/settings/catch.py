"""Settings under `[catch]`."""

from .base import Section


class CatchSettings(Section):
    """Placing, screening, allocating and splitting the commercial catch."""
