"""The closing paragraph of every document: the code, inputs and settings that it rests on."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .document import Document, Section
from .source import Source

_SCENARIOS = ("projection.scenarios", "projection.splits", "projection.choice")
# Settings that do not bear on a kind of document, so that editing them leaves it as it is.
_LEFT_OUT = {
    "data-record": ("advice", "projection", "evaluation", "sampling", "diagnostics"),
    "assessment": ("advice", "projection", "evaluation"),
    "rule-evaluation": _SCENARIOS,
}


def context(db: Source, left_out: Sequence[str] = (), **_scope: Any) -> dict[str, Any]:
    """The database's own stamp, with a hash of the settings but for those left out."""
    return {
        "database": db.row(
            """SELECT code_version, built_at::DATE AS built_at, inputs_sha256[:16] AS inputs,
                (SELECT sha256(string_agg(key || ' = ' || value, chr(10) ORDER BY key))[:16]
                    FROM meta.setting
                    ANTI JOIN unnest(?::VARCHAR[]) AS left_out(part)
                    ON starts_with(key || '.', part || '.')) AS recipe,
                (SELECT count(*) FROM meta.input_file) AS files
            FROM meta.database""",
            [["documents", *left_out]],
        )
    }


def with_own_provenance(db: Source, document: Document) -> Document:
    """The document, stamped with only the settings that bear on it."""
    left_out = _LEFT_OUT.get(document.kind, ())
    if document.kind == "advice" and not db.value(
        "SELECT count(*) FROM advice.projection WHERE purpose = ?",
        [document.scope.get("purpose", "advice")],
    ):
        left_out = _SCENARIOS
    own = Section("provenance.html", context(db, left_out))
    return replace(document, sections=[own if s == "provenance" else s for s in document.sections])
