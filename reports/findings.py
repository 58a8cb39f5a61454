"""The audits' findings, as the documents query them."""

from .source import Source

_NONE_ACCEPTED = "(SELECT *, NULL::VARCHAR AS reason FROM audit.finding LIMIT 0)"


def findings_sql(db: Source) -> str:
    """A subquery of every finding, with the reason if it is accepted and the years it concerns."""
    accepted = "meta.accepted_finding" if db.has("meta.accepted_finding") else _NONE_ACCEPTED
    return rf"""(
        SELECT check_name, severity, subject, message, reason,
            regexp_extract_all(subject, '\b(?:19|2[01])\d\d\b')::INTEGER[] AS years,
            list_min(years) AS first_year, list_max(years) AS last_year
        FROM audit.finding
        LEFT JOIN (SELECT DISTINCT * FROM {accepted}) USING (check_name, severity, subject, message)
    )"""
