"""The data record: how each series that the assessments use was made, and the series itself."""

from ..document import Document
from ..source import Source

SECTIONS = (
    "record.summary",
    "record.catch",
    "record.survey",
    "record.corrections",
    "record.findings",
    "record.changes",
    "provenance",
    "record.files",
)


def documents(db: Source) -> list[Document]:
    """The one data record."""
    title = "Record of the data for the assessments"
    return [Document("data-record", "data-record", title, SECTIONS)]
