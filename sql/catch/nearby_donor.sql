-- For each stratum, the cells at the first step of weeks and pool areas that finds any.
-- grain: stratum_id, cell_id
WITH week_offsets AS (
    SELECT
        step, pool_areas, same_coast, same_target, same_strata,
        CAST(unnest(range(-weeks, weeks + 1)) * 7 AS INTEGER) AS days
    FROM catch.ladder
    WHERE reach = 'nearby'
),

first_steps AS (
    -- The first step that admits each way in which a cell can differ from a stratum.
    SELECT
        apart.pool_area, apart.other_area, steps.days, coast.matches AS coast_matches,
        target.matches AS target_matches, steps.same_strata, min(steps.step) AS step
    FROM week_offsets AS steps
    JOIN catch.pool_distance AS apart ON apart.distance <= steps.pool_areas
    JOIN (VALUES (true), (false)) AS coast (matches) ON coast.matches OR NOT steps.same_coast
    JOIN (VALUES (true), (false)) AS target (matches) ON target.matches OR NOT steps.same_target
    GROUP BY ALL
),

served AS MATERIALIZED (
    SELECT
        cell.cell_id, cell.species, cell.kind, cell.coast, cell.target, first_steps.pool_area,
        cell.week_start + first_steps.days AS week_start,
        first_steps.coast_matches, first_steps.target_matches, first_steps.step,
        keys.same_strata, keys.match_key
    FROM catch.cell AS cell
    JOIN first_steps ON cell.pool_area = first_steps.other_area
    JOIN catch.segment_key AS keys
        ON cell.segment IS NOT DISTINCT FROM keys.segment AND first_steps.same_strata = keys.same_strata
),

strata AS MATERIALIZED (
    SELECT
        stratum.stratum_id, stratum.species, stratum.kind, stratum.coast, stratum.target,
        stratum.pool_area, stratum.week_start, keys.same_strata, keys.match_key
    FROM catch.stratum AS stratum
    JOIN catch.segment_key AS keys ON stratum.segment IS NOT DISTINCT FROM keys.segment
)

SELECT
    stratum.stratum_id,
    served.step,
    served.cell_id
FROM served
JOIN strata AS stratum
    ON served.species = stratum.species
    AND served.kind = stratum.kind
    AND served.pool_area = stratum.pool_area
    AND served.week_start = stratum.week_start
    AND served.same_strata = stratum.same_strata
    AND served.match_key = stratum.match_key
    AND served.coast_matches = (served.coast = stratum.coast)
    AND served.target_matches = (served.target = stratum.target)
QUALIFY served.step = min(served.step) OVER (PARTITION BY stratum.stratum_id)
