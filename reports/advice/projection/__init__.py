"""The projections: sections of an exceptional year's advice, or an illustration of their own."""

from ...document import Document
from ...source import Source
from .common import label, read_run

SECTIONS = (
    "limits",
    "unsurveyed",
    "ceiling",
    "method",
    "statistics",
    "tradeoff",
    "outlook",
    "history",
)

ILLUSTRATION_BANNER = "ILLUSTRATION: not advice that was given"
FORCED_BANNER = "FORCED: from an assessment that did not converge"
OVERRULED_BANNER = "FORCED: a catch that the ceiling refuses"


def banners(db: Source, purpose: str = "advice") -> list[str]:
    """The warnings that every page must carry."""
    run = read_run(db, purpose)
    if run is None:
        return []
    # The foot of a page has room for one; page one gives both reasons.
    if run["forced"]:
        return [FORCED_BANNER]
    return [OVERRULED_BANNER] if run["verdict"] == "forced" else []


def illustrations(db: Source) -> list[Document]:
    """The document of a projection that sets no limit, if there is one."""
    if (run := read_run(db, "illustration")) is None:
        return []
    method = (
        "the method for Exceptional Circumstances"
        if run["is_south_african_sardine"]
        else "catch scenarios"
    )
    return [
        Document(
            f"advice-illustration-{run['year']}",
            "advice",
            f"{label(run['species'])} projections from {run['month']} {run['start_count']}",
            ["advice.projection.illustration", "advice.projection", "provenance"],
            scope={"purpose": "illustration"},
            subtitle=f"An illustration of {method}",
            banners=[ILLUSTRATION_BANNER, *banners(db, "illustration")],
        )
    ]
