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
),

-- A window would sort every stratum once more.
months AS (
    SELECT month_start, species, kind, target, segment, coast, min(stratum_id) AS first_id
    FROM numbered
    GROUP BY ALL
)

SELECT
    stratum_id, -- The stratum: landings of one species, kind, target, segment, place, week and month.
    months.first_id AS month_stratum_id, -- The first stratum of the same species, kind, target, segment, coast and month.
    numbered.species,
    numbered.kind,
    numbered.target,
    numbered.coast,
    pool_area,
    week_start,
    numbered.month_start,
    tonnes,
    numbered.segment
FROM numbered
JOIN months
    ON numbered.month_start = months.month_start
    AND numbered.species = months.species
    AND numbered.kind = months.kind
    AND numbered.target = months.target
    AND numbered.coast IS NOT DISTINCT FROM months.coast
    AND numbered.segment IS NOT DISTINCT FROM months.segment
