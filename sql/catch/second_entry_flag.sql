-- Differences between the two entries of the landing sheets, in the years that the second covers.
-- grain: landing_id, species
WITH covered AS (
    SELECT year(min(landing_date)) AS first_year, year(max(landing_date)) AS last_year FROM input.catch_duplicate
),

compared AS (
    SELECT
        coalesce(sheet.landing_id, again.landing_id) AS landing_id,
        coalesce(sheet.species, again.species) AS species,
        coalesce(sheet.source_file, again.source_file) AS source_file,
        coalesce(sheet.source_row, again.source_row) AS source_row,
        sheet.landing_id IS NULL AS only_second,
        again.landing_id IS NULL AS only_first,
        again.source_file AS again_file,
        again.source_row AS again_row,
        concat_ws(
            '; ',
            CASE WHEN abs(sheet.tonnes - again.tonnes) > 1e-9 THEN format('{} t, not {} t', round(again.tonnes, 9), round(sheet.tonnes, 9)) END,
            CASE WHEN sheet.landing_date <> again.landing_date THEN format('the date {}, not {}', again.landing_date, sheet.landing_date) END,
            CASE WHEN sheet.vessel <> again.vessel THEN format('vessel {}, not {}', again.vessel, sheet.vessel) END
        ) AS differences
    FROM input.catch AS sheet
    FULL JOIN input.catch_duplicate AS again
        ON sheet.landing_id = again.landing_id AND sheet.species = again.species
    CROSS JOIN covered
    WHERE again.landing_id IS NOT NULL OR year(sheet.landing_date) BETWEEN covered.first_year AND covered.last_year
)

SELECT
    landing_id,
    species,
    source_file,
    source_row,
    CASE
        WHEN only_second THEN format('Its {} is in the second entry only, so it is not counted.', species)
        WHEN only_first THEN format('Its {} is not in the second entry.', species)
        ELSE format('For {} the second entry ({}, row {}) has {}.', species, again_file, again_row, differences)
    END AS detail -- The doubt in words.
FROM compared
WHERE only_first OR only_second OR differences <> ''
