-- Each landing with its target, place, week and month.
-- grain: landing_id
SELECT
    reported.landing_id,
    reported.vessel,
    reported.landing_date,
    reported.target,
    reported.landed_t,
    reported.dominated,
    reported.throws,
    reported.throw_no,
    coalesce(reported.pool_area, inferred.pool_area) AS pool_area,
    coalesce(inferred.coast, reported.coast) AS coast,
    reported.week_start,
    CAST(date_trunc('month', reported.landing_date) AS DATE) AS month_start, -- First day of the month of landing.
    CASE
        WHEN reported.throws > 0 THEN 'throw'
        WHEN reported.pool_area IS NOT NULL THEN 'landing'
        WHEN inferred.pool_area IS NOT NULL THEN 'inferred'
        ELSE 'default'
    END AS placed_by, -- What gave the place: throw, landing (its own pool area), inferred or default.
    inferred.days_away,
    reported.segment
FROM catch.reported_landing AS reported
LEFT JOIN catch.inferred_place AS inferred
    ON reported.target = inferred.target
    AND reported.landing_date = inferred.landing_date
    AND (reported.throws = 0 AND reported.pool_area IS NULL)
