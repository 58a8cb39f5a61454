"""Set the `published` example's catch and loss to predation against the table printed in 2009.

    python benchmarks/predation.py

The table is from de Moor and Butterworth, "Catch to natural predation ratios for sardine and
anchovy". It rests on earlier assessments, and its sardine catches are by calendar year.
"""

import json
import tempfile
from pathlib import Path

from agulhas import Project

TABLE = Path(__file__).parents[1] / "tests" / "published_predation.csv"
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

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        project = Project.init(folder, "published")
        project.fit()
        print(json.dumps(project.sql(COMPARISON, [str(TABLE)]).to_dicts()))
