"""Settings under `[inputs]`."""

from .base import Section


class InputSettings(Section):
    """How the project's files are read."""
