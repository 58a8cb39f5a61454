-- Every doubt about a landing that is kept all the same.
-- grain: flag, landing_id, source_file, source_row
WITH unplaced AS (
    SELECT
        CASE WHEN landing.placed_by = 'inferred' THEN 'inferred_place' ELSE 'no_pool_area' END AS flag,
        landing.landing_id, min(sheet.source_file) AS source_file, min(sheet.source_row) AS source_row,
        CASE landing.placed_by
            WHEN 'inferred' THEN format(
                'It has no throws, and takes pool area {} ({} coast) from other {} landings {}.',
                landing.pool_area, landing.coast, landing.target,
                CASE landing.days_away
                    WHEN 0 THEN 'that day' WHEN 1 THEN 'within 1 day'
                    ELSE format('within {} days', landing.days_away)
                END
            )
            WHEN 'throw' THEN 'Its largest throw has no pool area.'
            ELSE format('It has no throws or pool area, and counts as {} coast.', landing.coast)
        END AS detail
    FROM catch.landing AS landing
    JOIN input.catch AS sheet ON landing.landing_id = sheet.landing_id
    WHERE landing.placed_by = 'inferred' OR landing.pool_area IS NULL
    GROUP BY ALL
),

repeats AS (
    SELECT vessel, landing_date, target, landed_t, min(landing_id) AS first_id
    FROM catch.landing
    WHERE vessel IS NOT NULL AND landed_t > 0
    GROUP BY vessel, landing_date, target, landed_t
    HAVING count(*) > 1
),

compositions AS (
    SELECT sample_id, species, source_file, source_row
    FROM input.spcomp
    QUALIFY row_number() OVER (PARTITION BY sample_id ORDER BY mass_g DESC, species) = 1
),

flags AS (
    SELECT flag, landing_id, source_file, source_row, detail FROM catch.trip_flag
    UNION ALL
    SELECT flag, landing_id, source_file, source_row, detail FROM unplaced
    UNION ALL
    SELECT 'second_entry', landing_id, source_file, source_row, detail FROM catch.second_entry_flag
    UNION ALL
    SELECT 'repeated_landing', landing.landing_id, sheet.source_file, sheet.source_row,
        format('It has the vessel, date, target and tonnage of landing {}, and may be counted twice.', repeats.first_id)
    FROM catch.landing AS landing
    JOIN repeats USING (vessel, landing_date, target, landed_t)
    JOIN input.catch AS sheet ON landing.landing_id = sheet.landing_id AND landing.target = sheet.species
    WHERE landing.landing_id <> repeats.first_id
    UNION ALL
    SELECT DISTINCT 'composition', landing.landing_id, compositions.source_file, compositions.source_row,
        format('Sample {} is mostly {}, but the scale monitor''s target, which is used, is {}.',
            sample.sample_id, compositions.species, landing.target)
    FROM compositions
    JOIN catch.sample AS sample ON compositions.sample_id = sample.sample_id AND sample.origin = 'field'
    JOIN catch.landing AS landing ON sample.landing_id = landing.landing_id
    WHERE compositions.species <> landing.target
)

SELECT
    flag,
    landing_id,
    source_file,
    source_row,
    detail
FROM flags
