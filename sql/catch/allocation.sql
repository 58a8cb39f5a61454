-- Each species of each landing, with the step that gave it a length frequency.
-- Every landed tonne is here: what no step can place has a null step.
-- grain: landing_id, species
-- role: main
WITH strata AS (
    SELECT
        stratum.species, stratum.kind, stratum.target, stratum.coast, stratum.pool_area,
        stratum.week_start, stratum.month_start, stratum.segment, pool.step, pool.pool_id,
        pool.borrowed_month
    FROM catch.stratum AS stratum
    JOIN catch.stratum_pool AS pool ON stratum.stratum_id = pool.stratum_id
)

SELECT
    landed.landing_id,
    landed.species,
    landed.fleet,
    landed.kind,
    landed.coast,
    landed.pool_area,
    landed.landing_date,
    CAST(year(landed.landing_date) AS INTEGER) AS year, -- Calendar year.
    CAST(month(landed.landing_date) AS INTEGER) AS month, -- Calendar month, 1 to 12.
    landed.tonnes,
    strata.step,
    strata.pool_id,
    strata.borrowed_month,
    landed.segment
FROM catch.landed_species AS landed
JOIN strata
    ON landed.species = strata.species
    AND landed.kind = strata.kind
    AND landed.target = strata.target
    AND landed.coast = strata.coast
    AND landed.pool_area IS NOT DISTINCT FROM strata.pool_area
    AND landed.segment IS NOT DISTINCT FROM strata.segment
    AND landed.week_start = strata.week_start
    AND landed.month_start = strata.month_start
