"""OMP-08's simulated catch beside the 2008 paper's, and the 2018 survey in simulations from 2010.

    python benchmarks/rule_reconciliation.py

There is no target, as the paper's operating model is not ours. It fails if the manual states
other figures than it finds.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from verdict import conclude

from agulhas import Project

PAGE = Path(__file__).parent.parent / "docs" / "reconciliation.md"
PAPER_CATCH_T = 207_000
SURVEY_2018_T = {"west": 34_800, "south": 55_900, "all": 90_700}

_CATCH = """SELECT operating_model, round(value) FROM advice.rule_performance
WHERE (rule, species, statistic) = ('OMP-08', 'sardine', 'mean_catch_t') ORDER BY value"""
_RANGE = """SELECT percentile, value FROM advice.simulated_range
WHERE (survey, species, area, year) = ('november', 'sardine', ?, 2018) ORDER BY percentile"""


def placed(project: Project, area: str) -> dict[str, object]:
    """Where an area's real estimate falls among the simulated ones."""
    levels, simulated_t = project.sql(_RANGE, [area]).to_numpy().T
    return {
        "percentile": round(float(np.interp(SURVEY_2018_T[area], simulated_t, levels)), 1),
        "central_80_t": np.interp([10, 90], levels, simulated_t).round(-3).tolist(),
        "central_90_t": np.interp([5, 95], levels, simulated_t).round(-3).tolist(),
    }


def main() -> None:
    with TemporaryDirectory() as folder:
        project = Project.init(folder, "published")
        project.fit(run="base")
        project.evaluate()
        catches_t = dict(project.sql(_CATCH).rows())
        places = {area: placed(project, area) for area in SURVEY_2018_T}
    stated = PAGE.read_text(encoding="utf-8")
    conclude(
        {"paper_catch_t": PAPER_CATCH_T, "mean_catch_t": catches_t, **places},
        catch_as_stated=f"| {round(catches_t['base'], -2):,.0f} " in stated,
        percentiles_as_stated=all(f"| {p['percentile']} |" in stated for p in places.values()),
    )


if __name__ == "__main__":
    main()
