-- Landings summed into strata. All the landings of a stratum find the same samples.
-- grain: stratum_id
WITH strata AS (
    SELECT
        species, kind, target, coast, month_start, pool_area, week_start, segment,
        CAST(sum(CAST(tonnes AS DECIMAL(18, 9))) AS DOUBLE) AS tonnes
    FROM catch.landed_species
    GROUP BY species, kind, target, coast, month_start, pool_area, week_start, segment
),

numbered AS (
    SELECT
        CAST(row_number() OVER (
            ORDER BY month_start, week_start, species, kind, target, coast, segment, pool_area
        ) AS INTEGER) AS stratum_id,
        species, kind, target, coast, month_start, pool_area, week_start, segment, tonnes
    FROM strata
)

SELECT
    stratum_id, -- The stratum: landings of one species, kind, target, segment, place, week and month.
    min(stratum_id) OVER (PARTITION BY month_start, species, kind, target, segment, coast) AS month_stratum_id, -- The first stratum of the same species, kind, target, segment, coast and month.
    species,
    kind,
    target,
    coast,
    pool_area,
    week_start,
    month_start,
    tonnes,
    segment
FROM numbered
