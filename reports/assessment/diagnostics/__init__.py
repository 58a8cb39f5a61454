"""The diagnostics of each run that has any: a table of verdicts, then the evidence for each."""

from typing import Any

from ...source import Source
from ..fit import OF_FIT, Fit
from .refits import jitter_figure, profile_figure
from .response import last_survey_figure
from .series import retrospective_figure, self_test_figure
from .surveys import hindcast_figure, runs_figure
from .verdicts import CHECK_NAMES, summarise

_FIGURES = {
    "jitter": jitter_figure,
    "residuals": runs_figure,
    "retrospective": retrospective_figure,
    "hindcast": hindcast_figure,
    "profile": profile_figure,
    "self_test": self_test_figure,
    "last_survey": last_survey_figure,
}


def context(db: Source, species: str, run: str) -> dict[str, Any]:
    """The main run comes first."""
    diagnosed = db.values("SELECT run FROM assessment.diagnostic WHERE species = ?", [species])
    runs = [name for name in Fit(db, species, run).runs if name in diagnosed]
    return {"runs": [_of_run(Fit(db, species, name)) for name in runs], "main_run": run}


def _of_run(fit: Fit) -> dict[str, Any]:
    verdicts = fit.rows(
        f"""FROM assessment.diagnostic WHERE {OF_FIT}
        ORDER BY list_position($checks, check_name), position""",
        checks=list(CHECK_NAMES),
    )
    figures = {}
    for check, draw in _FIGURES.items():
        own = [row for row in verdicts if row["check_name"] == check]
        if own and (figure := draw(fit, own)):
            figures[check] = figure
    (status,) = fit.rows(f"SELECT converged FROM assessment.run WHERE {OF_FIT}")
    return {"name": fit.run, "figures": figures, **status, **summarise(fit, verdicts)}
