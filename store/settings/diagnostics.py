"""Settings under `[diagnostics]`."""

from .base import Section


class DiagnosticSettings(Section):
    """Diagnostics of a fit."""
