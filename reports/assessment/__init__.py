"""The assessment of one species, from its stored fits."""

from ...store.settings.assessment import BASE_RUN
from ..document import Document
from ..source import Source
from ..text import words
from .fit import RUNS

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
    "projection",
    "runs",
    "recovery",
    "diagnostics",
    "parameters",
)


def documents(db: Source) -> list[Document]:
    """One document for each model of each species, about its base run if that was fitted."""
    main_fits = db.rows(
        f"""SELECT DISTINCT ON (species, is_by_length)
            species, run, converged, first_year, last_year,
            -- Anchovy alone has two models, and its age model keeps the plain name.
            is_by_length AND species = 'anchovy' AS is_second
        FROM {RUNS} ORDER BY species, is_by_length, run <> ?, run""",
        [BASE_RUN],
    )
    return [
        Document(
            stem=f"assessment-{fit['species']}{'-length' * fit['is_second']}",
            kind="assessment",
            title=f"Assessment of {words(fit['species'])}{' by length' * fit['is_second']}, "
            f"{fit['first_year']}–{fit['last_year']}",
            sections=[*(f"assessment.{name}" for name in SECTIONS), "provenance"],
            scope={"species": fit["species"], "run": fit["run"]},
            banners=["FIT DID NOT CONVERGE"] * (not fit["converged"])
            + ["FIT OUT OF DATE"] * db.is_stale("fit", f"{fit['species']}/{fit['run']}"),
        )
        for fit in main_fits
    ]
