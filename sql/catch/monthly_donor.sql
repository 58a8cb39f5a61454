-- For each species, kind, target, coast and month landed, the cells at the first month step that finds any.
-- grain: month_stratum_id, cell_id
WITH first_steps AS (
    -- The first step that admits each way in which a cell can differ from a stratum.
    SELECT
        steps.month_offset, coast.matches AS coast_matches, target.matches AS target_matches,
        min(steps.step) AS step
    FROM catch.ladder AS steps
    JOIN (VALUES (true), (false)) AS coast (matches) ON coast.matches OR NOT steps.same_coast
    JOIN (VALUES (true), (false)) AS target (matches) ON target.matches OR NOT steps.same_target
    WHERE steps.reach = 'month'
    GROUP BY ALL
),

sought AS MATERIALIZED (
    SELECT
        stratum.month_stratum_id, stratum.species, stratum.kind, stratum.coast, stratum.target,
        CAST(stratum.month_start + to_months(first_steps.month_offset) AS DATE) AS month_start,
        first_steps.coast_matches, first_steps.target_matches, first_steps.step
    FROM catch.stratum AS stratum
    CROSS JOIN first_steps
    WHERE stratum.stratum_id = stratum.month_stratum_id
)

SELECT
    sought.month_stratum_id,
    sought.step,
    cell.cell_id
FROM sought
JOIN catch.cell AS cell
    ON sought.species = cell.species
    AND sought.kind = cell.kind
    AND sought.month_start = cell.month_start
    AND sought.coast_matches = (sought.coast = cell.coast)
    AND sought.target_matches = (sought.target = cell.target)
QUALIFY sought.step = min(sought.step) OVER (PARTITION BY sought.month_stratum_id)
