-- Trips and throws that look wrong. They are kept and used as they stand.
-- grain: flag, landing_id, source_file, source_row
WITH trips AS (
    SELECT
        landing_id, min(throw_date) AS first_date, sum(CAST(estimated_t AS DECIMAL(18, 3))) AS estimated_t,
        count(estimated_t) = count(*) AS all_estimated, min(source_row) AS source_row
    FROM input.throw
    GROUP BY landing_id
),

odd_trips AS (
    SELECT
        landing.landing_id, trips.source_row, landing.throws, landing.landed_t, trips.estimated_t,
        landing.landing_date - trips.first_date AS days,
        landing.throws > rules.max_throws AS many_throws,
        landing.landing_date - trips.first_date > rules.max_trip_days AS is_long,
        -- No skipper is out by a factor of 100, but a mass in kilograms is.
        trips.all_estimated AND trips.estimated_t > 0 AND landing.landed_t > 100 * trips.estimated_t
            AS is_heavy
    FROM catch.landing AS landing
    JOIN trips ON landing.landing_id = trips.landing_id
    CROSS JOIN setting.catch AS rules
    WHERE many_throws OR is_long OR is_heavy
),

first_throws AS (
    SELECT
        odd_trips.landing_id, throw.source_file, throw.source_row, odd_trips.throws, odd_trips.days,
        odd_trips.landed_t, odd_trips.estimated_t, odd_trips.many_throws, odd_trips.is_long,
        odd_trips.is_heavy
    FROM odd_trips
    JOIN input.throw AS throw
        ON odd_trips.landing_id = throw.landing_id AND odd_trips.source_row = throw.source_row
),

flags AS (
    SELECT 'many_throws' AS flag, landing_id, source_file, source_row,
        format('The trip has {} throws.', throws) AS detail
    FROM first_throws WHERE many_throws
    UNION ALL
    SELECT 'long_trip', landing_id, source_file, source_row,
        format('The trip took {} days from its first throw to landing.', days)
    FROM first_throws WHERE is_long
    UNION ALL
    SELECT 'far_above_estimate', landing_id, source_file, source_row,
        format('{:,.1f} t were landed where the skipper estimated {:,.1f} t.', landed_t, CAST(estimated_t AS DOUBLE))
    FROM first_throws WHERE is_heavy
    UNION ALL
    SELECT 'outside_grounds', throw.landing_id, throw.source_file, throw.source_row,
        format('Throw {} is outside the fishing grounds, at {}.', throw.throw_no,
            concat_ws(', ', 'longitude ' || throw.longitude, 'latitude ' || throw.latitude))
    FROM input.throw AS throw
    CROSS JOIN setting.catch AS rules
    WHERE throw.longitude NOT BETWEEN rules.grounds_longitude[1] AND rules.grounds_longitude[2]
        OR throw.latitude NOT BETWEEN rules.grounds_latitude[1] AND rules.grounds_latitude[2]
    UNION ALL
    SELECT
        CASE WHEN landing.landing_id IS NULL THEN 'throw_without_landing' ELSE 'throw_after_landing' END,
        throw.landing_id, throw.source_file, throw.source_row,
        CASE
            WHEN landing.landing_id IS NULL THEN format('Throw {} has no landing sheet, so it is not used.', throw.throw_no)
            ELSE format('Throw {} is dated {}, after the landing on {}.', throw.throw_no, throw.throw_date, landing.landing_date)
        END
    FROM input.throw AS throw
    LEFT JOIN catch.landing AS landing ON throw.landing_id = landing.landing_id
    WHERE landing.landing_id IS NULL OR throw.throw_date > landing.landing_date
)

SELECT
    flag, -- What kind of doubt it is.
    landing_id,
    source_file,
    source_row,
    detail -- The doubt in words.
FROM flags
