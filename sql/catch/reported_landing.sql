-- Each landing as its own sheets report it: the target, and the place of its largest throw.
-- grain: landing_id
WITH weighed AS (
    -- In fixed point, so that ties and "over half" are decided as they are on paper.
    SELECT
        landing_id, vessel, landing_date, pool_area, species,
        CAST(tonnes AS DECIMAL(18, 9)) AS tonnes
    FROM input.catch
),

totals AS (
    SELECT
        weighed.landing_id,
        max(weighed.vessel) AS vessel,
        max(weighed.landing_date) AS landing_date,
        max(weighed.pool_area) AS pool_area,
        max(weighed.tonnes) AS largest_t,
        sum(weighed.tonnes) AS landed_t,
        max(CASE WHEN weighed.species = rules.dominant_species THEN weighed.tonnes ELSE 0 END)
            AS dominant_t
    FROM weighed
    CROSS JOIN setting.catch AS rules
    GROUP BY weighed.landing_id
),

targets AS (
    SELECT weighed.landing_id, min(weighed.species) AS target
    FROM weighed
    JOIN totals ON weighed.landing_id = totals.landing_id AND weighed.tonnes = totals.largest_t
    GROUP BY weighed.landing_id
),

largest_throws AS (
    SELECT
        landing_id, throw_no, throw_date, pool_area, longitude,
        count(*) OVER (PARTITION BY landing_id) AS throws
    FROM input.throw
    QUALIFY row_number() OVER (
        PARTITION BY landing_id
        ORDER BY estimated_t DESC NULLS LAST, throw_date NULLS LAST, throw_no
    ) = 1
)

SELECT
    totals.landing_id,
    totals.vessel,
    totals.landing_date,
    targets.target, -- The species with most tonnes in the landing; of equals, the first by name.
    CAST(totals.landed_t AS DOUBLE) AS landed_t, -- Tonnes of all species in the landing.
    totals.dominant_t > totals.landed_t * CAST(rules.dominant_share AS DECIMAL(10, 9)) AS dominated, -- Whether anchovy (the dominant species) is over its set share of the mass.
    CAST(coalesce(throw.throws, 0) AS INTEGER) AS throws, -- Throws on the trip sheet.
    throw.throw_no, -- The representative throw: the largest, then the earliest, then the lowest number.
    CAST(date_trunc('week', coalesce(throw.throw_date, totals.landing_date)) AS DATE) AS week_start, -- Monday of the week of the catch.
    coalesce(throw.pool_area, totals.pool_area) AS pool_area, -- Pool area of the catch, if known.
    CASE
        WHEN throw.longitude < rules.south_from_longitude THEN 'west'
        WHEN throw.longitude < rules.east_from_longitude THEN 'south'
        WHEN throw.longitude IS NOT NULL THEN 'east'
        ELSE coalesce(areas.coast, rules.default_coast)
    END AS coast -- west, south or east.
FROM totals
JOIN targets ON totals.landing_id = targets.landing_id
LEFT JOIN largest_throws AS throw ON totals.landing_id = throw.landing_id
LEFT JOIN input.pool_areas AS areas
    ON coalesce(throw.pool_area, totals.pool_area) = areas.pool_area
CROSS JOIN setting.catch AS rules
