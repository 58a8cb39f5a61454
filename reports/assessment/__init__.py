"""The assessment of one species, from its stored fits."""

from ...store.settings.assessment import BASE_RUN
from ..document import Document
from ..source import Source
from ..text import words

SECTIONS = (
    "summary",
    "model",
    "stock",
    "indices",
    "selectivity",
    "proportions",
    "growth",
    "mixing",
    "predation",
    "runs",
    "recovery",
    "diagnostics",
    "parameters",
)


def documents(db: Source) -> list[Document]:
    """One document for each species that has a fit, about its base run if that was fitted."""
    main_fits = db.rows(
        """SELECT DISTINCT ON (species) species, run, converged, first_year, last_year
        FROM assessment.run ORDER BY species, run <> ?, run""",
        [BASE_RUN],
    )
    return [
        Document(
            stem=f"assessment-{fit['species']}",
            kind="assessment",
            title=f"Assessment of {words(fit['species'])}, {fit['first_year']}–{fit['last_year']}",
            sections=[*(f"assessment.{name}" for name in SECTIONS), "provenance"],
            scope={"species": fit["species"], "run": fit["run"]},
            banners=["FIT DID NOT CONVERGE"] * (not fit["converged"])
            + ["FIT OUT OF DATE"] * db.is_stale("fit", f"{fit['species']}/{fit['run']}"),
        )
        for fit in main_fits
    ]
