"""Settings under `[documents]`."""

import datetime

from .base import Section


class DocumentSettings(Section):
    """Title blocks. `agulhas report` reads these afresh, as no result depends on them."""

    authors: list[str] = []
    """Authors, in order."""
    affiliation: str | None = None
    """Institute or working group, printed under the authors."""
    date: datetime.date | None = None
    """Date of the documents; by default the day on which the database was built."""
    numbers: dict[str, str] = {}
    """Document numbers, by file (`advice-2008`) or by kind (`advice`)."""
    credit: str | None = None
    """Where the data come from, printed with the provenance."""
