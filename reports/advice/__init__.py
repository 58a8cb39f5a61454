"""The advice: the year's catch limits, and how they follow from the data."""

from ...store.errors import ReportError
from ...store.progress import notice
from ..document import Document
from ..source import Source
from .projection import banners, illustrations

SECTIONS = (
    "advice.recommendation",
    "advice.doubts",
    "advice.projection.headline",
    "advice.caveats",
    "advice.data",
    "advice.simulated_range",
    "advice.projection",
    "advice.rule",
    "provenance",
)
RECONSTRUCTED_BANNER = "RECONSTRUCTED FORMULAS: for the working group to confirm"
# Those of further stocks are printed in their assessments.
_STALE_PROJECTION = """SELECT count(*) FROM meta.result
WHERE stale AND kind = 'projection' AND NOT starts_with(name, 'stocks.')"""


def documents(db: Source) -> list[Document]:
    """The advice for the year, any revision of it, and any illustration of the projections."""
    if db.is_stale("advice") or db.value(_STALE_PROJECTION):
        raise ReportError(
            "The stored advice is stale: its inputs or settings have changed since. Run "
            "`agulhas run`, or name the other documents: `agulhas report data-record assessment`."
        )
    years = db.values("SELECT DISTINCT year FROM advice.rule_input ORDER BY year")
    illustrated = illustrations(db)
    if not (years or illustrated):
        notice("No advice document: there is no stored advice.")
    advice = [
        Document(
            f"advice-{year}",
            "advice",
            f"Catch limits for {year}",
            SECTIONS,
            banners=banners(db),
            contents_after=4,
        )
        for year in years
    ]
    return [*advice, *revisions(db), *illustrated]


def revisions(db: Source) -> list[Document]:
    """The year's revision, if there is one."""
    return [
        Document(
            f"advice-revision-{year}",
            "advice",
            f"Revised catch limits for {year}",
            ("advice.revision", "provenance"),
            banners=[RECONSTRUCTED_BANNER],
            contents_after=None,
        )
        for year in db.values("SELECT DISTINCT year FROM advice.revised_limit ORDER BY year")
    ]
