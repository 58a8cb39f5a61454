"""The data record: how each series that the assessments use was made, and the series itself."""

from importlib.util import find_spec

from ..document import Document
from ..source import Source

SECTIONS = ("summary", "catch", "survey", "corrections", "findings", "changes")


def documents(db: Source) -> list[Document]:
    """The one data record."""
    ready = [f"record.{name}" for name in SECTIONS if find_spec(f"{__name__}.{name}")]
    ready += ["provenance", "record.files"]
    return [Document("data-record", "data-record", "Record of the data for the assessments", ready)]
