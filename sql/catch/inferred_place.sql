-- Where a landing without a trip sheet was most likely caught: the place that landed most with
-- the same target on that date or, failing that, on the nearest dates.
-- grain: target, landing_date
WITH wanted AS (
    SELECT DISTINCT target, landing_date
    FROM catch.reported_landing
    WHERE throws = 0 AND pool_area IS NULL
),

fished_days AS (
    SELECT DISTINCT target, landing_date FROM catch.reported_landing WHERE pool_area IS NOT NULL
),

offsets AS (
    SELECT CAST(unnest(range(-inference_days, inference_days + 1)) AS INTEGER) AS days
    FROM setting.catch
),

nearest_days AS MATERIALIZED (
    SELECT
        wanted.target, wanted.landing_date, fished_days.landing_date AS fished_date,
        abs(offsets.days) AS days_away
    FROM wanted
    CROSS JOIN offsets
    JOIN fished_days
        ON wanted.target = fished_days.target
        AND wanted.landing_date + offsets.days = fished_days.landing_date
    QUALIFY days_away = min(days_away) OVER (PARTITION BY wanted.target, wanted.landing_date)
),

candidates AS (
    SELECT
        nearest.target, nearest.landing_date, nearest.days_away, fished.pool_area, fished.coast,
        sum(CAST(fished.landed_t AS DECIMAL(18, 9))) AS tonnes
    FROM nearest_days AS nearest
    JOIN catch.reported_landing AS fished
        ON nearest.target = fished.target AND nearest.fished_date = fished.landing_date
    WHERE fished.pool_area IS NOT NULL
    GROUP BY ALL
)

SELECT
    target,
    landing_date,
    pool_area,
    coast,
    days_away -- Days to the landings that gave the place.
FROM candidates
QUALIFY row_number() OVER (PARTITION BY target, landing_date ORDER BY tonnes DESC, pool_area, coast) = 1
