-- Each revised survey by area and in all, against the original. An assessment run can use one by name.
-- grain: revision, area
WITH areas AS (
    SELECT
        revision, method, survey, year, species, area, cv,
        original_biomass_t, original_numbers, revised_biomass_t, revised_numbers,
        unnest(list_distinct([area, 'all'])) AS total
    FROM survey.revised_area
),
totals AS (
    SELECT
        revision, method, survey, year, species, total,
        count(*) = 2 OR bool_and(area = total) AS is_whole,
        known_sum(revised_biomass_t) AS tonnes,
        cv_of_sum(revised_biomass_t, cv) AS total_cv,
        known_sum(if(original_biomass_t = 0, 0, revised_numbers)) AS fish,
        fsum(original_biomass_t) AS original_tonnes,
        known_sum(if(original_biomass_t = 0, 0, original_numbers)) AS original_fish
    FROM areas
    GROUP BY revision, method, survey, year, species, total
)
SELECT
    revision,
    method,
    survey,
    year,
    species,
    total AS area, -- West, south or all.
    tonnes AS biomass_t, -- Revised biomass.
    total_cv AS cv, -- Its CV.
    fish AS numbers, -- Revised number of fish.
    original_tonnes AS original_biomass_t, -- Biomass before the revision.
    original_fish AS original_numbers, -- Fish before the revision.
    tonnes / nullif(original_tonnes, 0) AS biomass_ratio, -- Revised over original biomass.
    fish / nullif(original_fish, 0) AS numbers_ratio, -- Revised over original numbers.
    'derived' AS source -- Always derived.
FROM totals
JOIN (SELECT survey, year, species, area AS total, biomass_t AS surveyed_t FROM survey.estimate)
    USING (survey, year, species, total)
-- A single coast gives the total only if the original total is no more than that coast.
WHERE is_whole OR abs(original_tonnes - surveyed_t) <= 1e-9 * surveyed_t
