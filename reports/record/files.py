"""The input files behind the record, which follow its provenance paragraph."""

from typing import Any

from ..blocks import Column, Table
from ..source import Source


def context(db: Source) -> dict[str, Any] | None:
    """Each file with its size and hash."""
    files = db.rows(
        "SELECT file, input, rows_loaded, sha256[:24] AS hash FROM meta.input_file ORDER BY ALL"
    )
    columns = [
        Column("file", "File"),
        Column("input", "Read as"),
        Column("hash", "SHA-256 (first 24 digits)"),
        Column("rows_loaded", "Rows", 0),
    ]
    return {"table": Table("input-files", "The input files.", columns, files)} if files else None
