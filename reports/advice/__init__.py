"""The advice: the year's catch limits, and how they follow from the data."""

from importlib.util import find_spec

from ...store.errors import ReportError
from ...store.progress import notice
from ..document import Document
from ..source import Source

SECTIONS = (
    "advice.recommendation",
    "advice.data",
    "advice.rule",
    "advice.projection",
    "provenance",
)


def documents(db: Source) -> list[Document]:
    """The advice for the year, and any illustration of the projections."""
    if db.is_stale("advice") or db.is_stale("projection"):
        raise ReportError(
            "The stored advice is stale: its inputs or settings have changed since. Run "
            "`agulhas run`, or name the other documents: `agulhas report data-record assessment`."
        )
    years = db.values("SELECT DISTINCT year FROM advice.rule_input ORDER BY year")
    if not years:
        notice("No advice document: there is no stored advice.")
    sections = [s for s in SECTIONS if find_spec(f"agulhas.reports.{s}")]
    advice = [
        Document(f"advice-{year}", "advice", f"Catch limits for {year}", sections) for year in years
    ]
    try:
        from .projection import illustrations
    except ImportError:
        return advice
    return [*advice, *illustrations(db)]
