-- For each species, kind, target, segment, coast and month landed, the cells at the first month step that finds any.
-- grain: month_stratum_id, cell_id
WITH first_steps AS (
    -- The first step that admits each way in which a cell can differ from a stratum.
    SELECT
        steps.month_offset, coast.matches AS coast_matches, target.matches AS target_matches,
        steps.same_strata, min(steps.step) AS step
    FROM catch.ladder AS steps
    JOIN (VALUES (true), (false)) AS coast (matches) ON coast.matches OR NOT steps.same_coast
    JOIN (VALUES (true), (false)) AS target (matches) ON target.matches OR NOT steps.same_target
    WHERE steps.reach = 'month'
    GROUP BY ALL
),

month_cells AS (
    SELECT
        cell.species, cell.kind, cell.month_start, cell.coast, cell.target, keys.same_strata,
        keys.match_key, list(cell.cell_id) AS cell_ids
    FROM catch.cell AS cell
    JOIN catch.segment_key AS keys ON cell.segment IS NOT DISTINCT FROM keys.segment
    GROUP BY ALL
),

sought AS MATERIALIZED (
    SELECT
        stratum.month_stratum_id, stratum.species, stratum.kind, stratum.coast, stratum.target,
        CAST(stratum.month_start + to_months(offsets.month_offset) AS DATE) AS month_start,
        offsets.month_offset, keys.same_strata, keys.match_key
    FROM catch.stratum AS stratum
    JOIN catch.segment_key AS keys ON stratum.segment IS NOT DISTINCT FROM keys.segment
    JOIN (SELECT DISTINCT month_offset, same_strata FROM first_steps) AS offsets
        ON keys.same_strata = offsets.same_strata
    WHERE stratum.stratum_id = stratum.month_stratum_id
),

found AS (
    SELECT sought.month_stratum_id, first_steps.step, cells.cell_ids
    FROM sought
    JOIN month_cells AS cells
        ON sought.species = cells.species
        AND sought.kind = cells.kind
        AND sought.month_start = cells.month_start
        AND sought.same_strata = cells.same_strata
        AND sought.match_key = cells.match_key
    JOIN first_steps
        ON sought.month_offset = first_steps.month_offset
        AND sought.same_strata = first_steps.same_strata
        AND (sought.coast = cells.coast) = first_steps.coast_matches
        AND (sought.target = cells.target) = first_steps.target_matches
    QUALIFY first_steps.step = min(first_steps.step) OVER (PARTITION BY sought.month_stratum_id)
)

SELECT
    month_stratum_id,
    step,
    unnest(cell_ids) AS cell_id
FROM found
