"""Lists the findings that `accepted_findings` lets stand, and reports the rows that match none."""

from duckdb import DuckDBPyConnection as Connection

OPEN_FINDINGS = "audit.finding ANTI JOIN meta.accepted_finding USING (check_name, subject, message)"
"""SQL for the findings that are not accepted."""


def _gist(message: str) -> str:
    """SQL for a message without what a copy or an added row changes: spacing and row numbers."""
    text = rf"trim(regexp_replace(nfc_normalize({message}), '[\s\pZ]+', ' ', 'g'))"
    return rf"regexp_replace({text}, '\brow \d+', 'row', 'g')"


# Findings and acceptances of one gist pair off, so that a second such finding still shows.
_PAIRS = f"""
WITH found AS (
    SELECT *, {_gist("message")} AS gist
    FROM audit.finding WHERE severity <> 'error'
),
accepted AS (SELECT *, {_gist("message")} AS gist FROM input.accepted_findings),
ranked_found AS (
    SELECT *, row_number() OVER (
        PARTITION BY check_name, gist
        ORDER BY message NOT IN (SELECT message FROM accepted), message, subject
    ) AS place FROM found
),
ranked_accepted AS (
    SELECT *, row_number() OVER (
        PARTITION BY check_name, gist ORDER BY message NOT IN (SELECT message FROM found), message
    ) AS place FROM accepted
)
SELECT ranked_accepted.*, severity, subject, ranked_found.message AS found
FROM ranked_accepted LEFT JOIN ranked_found USING (check_name, gist, place)"""

_ACCEPT = f"""INSERT INTO meta.accepted_finding
SELECT check_name, severity, subject, found, reason FROM ({_PAIRS}) WHERE found IS NOT NULL
ORDER BY ALL"""

# A finding on a fit cannot be missed until there is such a fit.
_REPORT_UNMATCHED = f"""INSERT INTO audit.finding (check_name, severity, subject, message)
SELECT 'accepted_findings', 'warning', check_name, format(
    '{{}}, row {{}}: no finding of {{}} now reads "{{}}" Remove the row, or accept the finding as '
    || 'it stands if the reason still holds.', source_file, source_row, check_name, message)
FROM ({_PAIRS})
WHERE found IS NULL AND (NOT starts_with(check_name, 'assessment_') OR EXISTS (
    SELECT 1 FROM meta.result WHERE kind = 'fit' AND NOT stale AND contains(message, name)
))
ORDER BY source_file, source_row"""


def accept_findings(con: Connection) -> None:
    """Bring `meta.accepted_finding` up to date. A blocking finding cannot be accepted."""
    con.execute("DELETE FROM audit.finding WHERE check_name = 'accepted_findings'")
    con.execute("DELETE FROM meta.accepted_finding")
    if con.execute("FROM input.accepted_findings LIMIT 1").fetchall():
        con.execute(_ACCEPT)
        con.execute(_REPORT_UNMATCHED)
