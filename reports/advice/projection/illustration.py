"""The opening of an illustration: what it is not, and what it finds."""

from ...source import Source
from . import headline
from .common import Context


def context(db: Source, purpose: str) -> Context:
    """The same findings that real advice has on page one."""
    return headline.context(db, purpose)
