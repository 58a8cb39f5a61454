"""Set the `published` example's catch and loss to predation against the table printed in 2009.

    python benchmarks/predation.py

The table is from de Moor and Butterworth, "Catch to natural predation ratios for sardine and
anchovy". It rests on earlier assessments, and its sardine catches are by calendar year.
`steps` follows the ratio of the sardine losses through other definitions. Only the anchovy's
loss is held to the table: the sardine's comes from another model, and is known to differ.
"""

import tempfile
from pathlib import Path

from verdict import conclude

from agulhas import Project

TABLE = Path(__file__).parents[1] / "tests" / "published_predation.csv"
YEARS, LEAST_ANCHOVY_LOG_CORRELATION = 26, 0.98
COMPARISON = """
    SELECT
        species, count(*) AS years,
        round(corr(ln(ours.predation_t), ln(printed.loss_t)), 3) AS loss_log_correlation,
        round(median(ours.predation_t / printed.loss_t), 2) AS loss_median_ratio,
        round(corr(ln(ours.catch_to_predation), ln(printed.catch_to_loss)), 3)
            AS share_log_correlation,
        round(median(ours.catch_to_predation / printed.catch_to_loss), 2) AS share_median_ratio,
        round(median(abs(ours.catch_t / printed.catch_t - 1)), 3) AS catch_median_difference,
        round(max(abs(ours.catch_t / printed.catch_t - 1)), 3) AS catch_largest_difference
    FROM assessment.catch_to_predation AS ours
    JOIN read_csv(?) AS printed USING (species, year)
    WHERE run = 'base' AND area = 'all'
    GROUP BY species ORDER BY species"""
# Each step keeps the changes before it.
STEPS = """
    WITH ours AS (
        SELECT run, species, year, sum(predation_t) AS all_t,
            sum(predation_t) FILTER (age > 0) AS adult_t,
            sum(at_opening_weight_t) FILTER (age > 0) AS opening_t
        FROM assessment.predation_at_age WHERE area = 'all' AND species = 'sardine' GROUP BY ALL
    )
    SELECT run, round(median(all_t / loss_t), 2) AS all_ages,
        round(median(adult_t / loss_t), 2) AS ages_1_and_over,
        round(median(opening_t / loss_t), 2) AS at_opening_weights,
        round(corr(ln(opening_t), ln(loss_t)), 3) AS log_correlation_of_the_last
    FROM ours JOIN read_csv(?) USING (species, year) GROUP BY run ORDER BY run"""
LOWER_MORTALITY = """
[assessment.sardine.runs.lower_m]
juvenile_mortality = 0.8
adult_mortality = 0.8

[assessment.sardine.runs.assumed_growth_lower_m]
fit_weights_at_age = false
juvenile_mortality = 0.8
adult_mortality = 0.8
"""

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        project = Project.init(folder, "published")
        with (project.folder / "agulhas.toml").open("a", encoding="utf-8") as settings:
            settings.write(LOWER_MORTALITY)
        project.fit()
        found, steps = (project.sql(each, [str(TABLE)]).to_dicts() for each in (COMPARISON, STEPS))
        converged = project.sql("SELECT bool_and(converged) FROM assessment.run").item()
    anchovy, sardine = found
    conclude(
        {"comparison": found, "steps": steps},
        converged=converged,
        every_year=anchovy["years"] == sardine["years"] == YEARS,
        anchovy_agrees=anchovy["loss_log_correlation"] >= LEAST_ANCHOVY_LOG_CORRELATION,
    )
