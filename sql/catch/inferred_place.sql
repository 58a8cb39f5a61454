-- Where a landing without a trip sheet was most likely caught: the place that landed most with
-- the same target on that date or, failing that, on the nearest dates.
-- grain: target, landing_date
WITH wanted AS (
    SELECT DISTINCT target, landing_date
    FROM catch.reported_landing
    WHERE throws = 0 AND pool_area IS NULL
),

fished AS (
    SELECT target, landing_date, pool_area, coast, sum(CAST(landed_t AS DECIMAL(18, 9))) AS tonnes
    FROM catch.reported_landing
    WHERE pool_area IS NOT NULL
    GROUP BY target, landing_date, pool_area, coast
),

offsets AS (
    SELECT CAST(unnest(range(-inference_days, inference_days + 1)) AS INTEGER) AS days
    FROM setting.catch
),

candidates AS (
    SELECT
        wanted.target, wanted.landing_date, fished.pool_area, fished.coast,
        abs(offsets.days) AS days_away,
        sum(fished.tonnes) AS tonnes
    FROM wanted
    CROSS JOIN offsets
    JOIN fished
        ON wanted.target = fished.target
        AND wanted.landing_date + offsets.days = fished.landing_date
    GROUP BY wanted.target, wanted.landing_date, fished.pool_area, fished.coast, abs(offsets.days)
)

SELECT
    target,
    landing_date,
    pool_area,
    coast,
    days_away -- Days to the landings that gave the place.
FROM candidates
QUALIFY row_number() OVER (
    PARTITION BY target, landing_date ORDER BY days_away, tonnes DESC, pool_area, coast
) = 1
