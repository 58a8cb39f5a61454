"""The closing paragraph of every document: which database, code and inputs it rests on."""

from typing import Any

from .source import Source


def context(db: Source, **_scope: Any) -> dict[str, Any]:
    """The database's own stamp."""
    return {
        "database": db.row(
            """SELECT code_version, built_at, inputs_sha256[:16] AS inputs,
                recipe_sha256[:16] AS recipe, (SELECT count(*) FROM meta.input_file) AS files
            FROM meta.database"""
        )
    }
