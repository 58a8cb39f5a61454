"""The advice."""

from ..document import Document
from ..source import Source


def documents(db: Source) -> list[Document]:
    """The advice."""
    return []
