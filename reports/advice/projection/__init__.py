"""The projections: sections of an exceptional year's advice, or an illustration of their own."""

from ...document import Document
from ...source import Source

SECTIONS = ("limits", "method", "statistics", "tradeoff", "outlook")

ILLUSTRATION_BANNER = "ILLUSTRATION: not advice that was given"
FORCED_BANNER = "FORCED: from an assessment that did not converge"


def banners(db: Source, purpose: str = "advice") -> list[str]:
    """The warnings that every page must carry."""
    forced = db.value("SELECT forced FROM advice.projection WHERE purpose = ?", [purpose])
    return [FORCED_BANNER] if forced else []


def illustrations(db: Source) -> list[Document]:
    """The document of a projection that sets no limit, if there is one."""
    return [
        Document(
            f"advice-illustration-{year}",
            "advice",
            f"Sardine projections from November {year - 1}",
            ["advice.projection.illustration", "advice.projection", "provenance"],
            scope={"purpose": "illustration"},
            subtitle="An illustration of the method for Exceptional Circumstances",
            banners=[ILLUSTRATION_BANNER, *banners(db, "illustration")],
        )
        for year in db.values("SELECT year FROM advice.projection WHERE purpose = 'illustration'")
    ]
