-- Each landing as its own sheets report it: the target, and the place of its largest throw.
-- grain: landing_id
WITH totals AS (
    -- In fixed point, so that ties and "over half" are decided as they are on paper.
    SELECT
        sheet.landing_id,
        max(sheet.vessel) AS vessel,
        max(sheet.landing_date) AS landing_date,
        max(sheet.pool_area) AS pool_area,
        max(sheet.gear) AS gear,
        max(sheet.vessel_class) AS vessel_class,
        max(sheet.port) AS port,
        max(sheet.metier) AS metier,
        arg_min(sheet.species, (-CAST(sheet.tonnes AS DECIMAL(18, 9)), sheet.species)) AS target,
        sum(CAST(sheet.tonnes AS DECIMAL(18, 9))) AS landed_t,
        max(CASE
            WHEN sheet.species = rules.dominant_species THEN CAST(sheet.tonnes AS DECIMAL(18, 9))
            ELSE 0
        END) AS dominant_t
    FROM input.catch AS sheet
    CROSS JOIN setting.catch AS rules
    GROUP BY sheet.landing_id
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
    totals.target, -- The species with most tonnes in the landing; of equals, the first by name.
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
    END AS coast, -- west, south or east.
    totals.gear,
    totals.vessel_class,
    totals.port,
    totals.metier,
    segment_of(rules.strata, totals.gear, totals.vessel_class, totals.port, totals.metier) AS segment -- The values of the further strata, such as gear; null if none is set.
FROM totals
LEFT JOIN largest_throws AS throw ON totals.landing_id = throw.landing_id
LEFT JOIN input.pool_areas AS areas
    ON coalesce(throw.pool_area, totals.pool_area) = areas.pool_area
CROSS JOIN setting.catch AS rules
