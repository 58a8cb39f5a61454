"""The allocation in words, for a landing or a month."""

from .landing import explain_landing, is_landing
from .month import explain_month

__all__ = ["explain_landing", "explain_month", "is_landing"]
