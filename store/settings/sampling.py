"""Settings under `[sampling]`."""

from .base import Section


class SamplingSettings(Section):
    """Sampling the posterior."""
