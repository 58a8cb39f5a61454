"""Recovery of the simulated truth, from raw records through SQL and the base fits.

    python benchmarks/recovery.py [SEED ...]

Each seed draws a new population and new records; the default is the example's own. A trend
this strong is easy to follow, so each correlation has that of the November survey alone beside it.
"""

import argparse
import tempfile
import time
from pathlib import Path
from typing import Any

from verdict import conclude

from agulhas import Project
from agulhas.examples.simulator import EXAMPLE_SEED, write_example

LEAST_LOG_CORRELATION = 0.95
LARGEST_MEDIAN_ERROR = 0.15
SURVEY_ALONE = """
    SELECT species, round(corr(ln(biomass_t), ln(value)), 4)
    FROM survey.estimate JOIN input.simulated_truth USING (species, area, year)
    WHERE survey = 'november' AND area = 'all' AND quantity = 'biomass_t' AND biomass_t > 0
    GROUP BY species"""


def recover(seed: int) -> dict[str, Any]:
    """Simulate, build and fit one fishery, and compare it with its truth."""
    with tempfile.TemporaryDirectory() as scratch:
        project = Project.init(scratch, "simulated")
        if seed != EXAMPLE_SEED:
            write_example(Path(scratch), seed)
        project.fit(run="base")
        runs = project.sql("SELECT bool_and(converged) FROM assessment.run").item()
        recovery = project.sql("FROM assessment.recovery")
        survey_alone = dict(project.sql(SURVEY_ALONE).rows())

    def found(column: str, species: str, quantity: str, area: str = "all") -> float:
        return round(recovery.filter(species=species, quantity=quantity, area=area)[column][0], 4)

    sardine = {
        "biomass_log_correlation": found("log_correlation", "sardine", "biomass_t"),
        "west_recruits_log_correlation": found(
            "log_correlation", "sardine", "recruits_billion", "west"
        ),
    }
    ratio = found("median_ratio", "sardine", "biomass_t")
    is_close = all(each >= LEAST_LOG_CORRELATION for each in sardine.values())
    return {
        "seed": seed,
        "converged": runs,
        "recovered": runs and is_close and abs(ratio - 1) <= LARGEST_MEDIAN_ERROR,
        **sardine,
        "survey_alone_log_correlation": survey_alone["sardine"],
        "biomass_median_ratio": ratio,
        "biomass_coverage": found("coverage", "sardine", "biomass_t"),
        "anchovy_biomass_log_correlation": found("log_correlation", "anchovy", "biomass_t"),
        "anchovy_survey_alone_log_correlation": survey_alone["anchovy"],
        "anchovy_biomass_median_ratio": found("median_ratio", "anchovy", "biomass_t"),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="*", type=int, default=[EXAMPLE_SEED])
    results = []
    for seed in parser.parse_args().seeds:
        results.append(recover(seed))
        print(*(f"{key}={value}" for key, value in results[-1].items()), flush=True)
    summary = {
        "simulated": True,
        "seeds": len(results),
        "recovered": sum(result["recovered"] for result in results),
        "cpu_seconds": round(time.process_time(), 1),
    }
    conclude(
        summary | {"results": results},
        recovered=summary["recovered"] == len(results),
        beats_the_survey_alone=all(
            each["biomass_log_correlation"] > each["survey_alone_log_correlation"]
            for each in results
        ),
        anchovy_trend_recovered=all(
            each["anchovy_biomass_log_correlation"] >= LEAST_LOG_CORRELATION for each in results
        ),
    )


if __name__ == "__main__":
    main()
