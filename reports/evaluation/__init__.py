"""The evaluation of catch rules: what each yields and risks, and the tuning of its constants."""

from ...store.progress import warn
from ..document import Document
from ..source import Source

SECTIONS = (
    "evaluation.summary",
    "evaluation.statistics",
    "evaluation.tuning",
    "evaluation.trajectories",
    "evaluation.models",
    "evaluation.skipping",
    "evaluation.assumptions",
    "provenance",
)
STALE_BANNER = "STALE: the fits or settings have changed since this evaluation"
FORCED_BANNER = "FORCED: from a fit that did not converge"


def documents(db: Source) -> list[Document]:
    """The stored evaluation. A stale one is marked, so that no older copy passes for current."""
    if (run := db.row("FROM advice.evaluation")) is None:
        return []
    if is_stale := db.is_stale("evaluation"):
        warn("The evaluation of rules is stale, as its document says. Run `agulhas evaluate`.")
    first, last = run["start_year"] + 1, run["start_year"] + run["years"]
    document = Document(
        "rule-evaluation",
        "rule-evaluation",
        f"Catch rules tested by simulation, {first}–{last}",
        SECTIONS,
        banners=[STALE_BANNER] * is_stale + [FORCED_BANNER] * run["forced"],
        contents_after=None,
    )
    return [document]
