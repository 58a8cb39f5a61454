-- Every annual series in one form, so that each value can be set beside those of other years.
-- grain: quantity, species, part, year
WITH monthly AS (
    SELECT
        species, area, fleet, tonnes, monthly.year + year_offset AS year,
        12 * (monthly.year + year_offset) + month_of_year AS month_no,
        min(month_no) OVER (PARTITION BY species) AS first_no, max(month_no) OVER (PARTITION BY species) AS last_no,
        row_at(source_file, source_row) AS place
    FROM screen.monthly_catch AS monthly
    JOIN catch.calendar USING (month)
),

amounts AS (
    SELECT
        e.survey || ' biomass' AS quantity, e.species, nullif(e.area, 'all') AS part, e.year,
        e.biomass_t AS value, 't' AS unit, row_at(source_file, source_row) AS place
    FROM survey.estimate AS e
    LEFT JOIN input.survey_biomass AS given
        ON e.survey = given.survey AND e.species = given.species AND e.area = given.area
        AND e.year = given.year AND e.vintage IS NOT DISTINCT FROM given.vintage AND e.source = 'supplied'
    UNION ALL
    SELECT 'recruit estimate', species, area, year, r.numbers_billion, 'billion fish', if(source = 'supplied', row_at(source_file, source_row), NULL)
    FROM survey.recruits AS r
    LEFT JOIN input.recruit_survey USING (species, area, year)
    UNION ALL
    -- A record may open or close part of the way through a year.
    SELECT 'catch', species, concat_ws(' ', nullif(area, 'all'), fleet), year, exact_sum(tonnes), 't', arg_max(place, (tonnes, place))
    FROM monthly
    WHERE first_no <= 12 * year + 6 AND last_no >= 12 * year + 9
    GROUP BY species, area, fleet, year
    UNION ALL
    SELECT 'catch in numbers', species, concat_ws(' ', nullif(area, 'all'), 'age', age), year, numbers_billion, 'billion fish', row_at(source_file, source_row)
    FROM input.catch_at_age
    QUALIFY area = 'all' OR NOT bool_or(area = 'all') OVER (PARTITION BY species, year, age)
    UNION ALL
    SELECT 'catch before the survey', species, area, year, numbers_billion, 'billion fish', row_at(source_file, source_row)
    FROM input.catch_before_survey
    QUALIFY area <> 'all' OR bool_and(area = 'all') OVER (PARTITION BY species, year)
    UNION ALL
    -- Where only this age has a share, no sum can show that it is wrong.
    SELECT concat_ws(' ', 'survey share at age', age, nullif(area, 'all')), species, NULL, year, proportion, '', row_at(source_file, source_row)
    FROM input.survey_at_age
    QUALIFY proportion IS NOT NULL AND count(proportion) OVER (PARTITION BY species, area, year) = 1
),

steady AS (
    SELECT concat_ws(' ', 'survey weight at age', age, nullif(area, 'all')) AS quantity, species, year, mean_weight_g AS value, 'g' AS unit, source_file, source_row
    FROM input.survey_at_age
    UNION ALL
    SELECT concat_ws(' ', 'catch weight at age', age, nullif(area, 'all')), species, year, mean_weight_g, 'g', source_file, source_row
    FROM input.catch_at_age
    UNION ALL
    SELECT concat_ws(' ', 'weight before the survey', nullif(area, 'all')), species, year, mean_weight_g, 'g', source_file, source_row
    FROM input.catch_before_survey
    UNION ALL
    SELECT concat_ws(' ', 'recruit weight', nullif(area, 'all')), species, year, mean_weight_g, 'g', source_file, source_row
    FROM input.recruit_survey
    UNION ALL
    SELECT 'recruit cut-off', species, year, cutoff_cm, 'cm', source_file, source_row
    FROM input.recruit_cutoffs
    UNION ALL
    SELECT format('surface of the {} survey', survey), '', year, exact_sum(area_nmi2), 'nmi²', min(source_file), min(source_row)
    FROM input.strata
    GROUP BY survey, year
)

SELECT
    quantity, -- What the series measures, in words.
    species,
    coalesce(part, '') AS part, -- The area, fleet or age; empty for the whole.
    year,
    value, -- The year's figure.
    unit, -- Its unit.
    false AS is_steady, -- Whether it is a size, which varies far less than an abundance.
    place -- File and row of the figure, or of its largest part; null if it is derived.
FROM amounts
WHERE value IS NOT NULL
UNION ALL
SELECT quantity, species, '', year, exact_sum(value), any_value(unit), false, arg_max(place, (value, place))
FROM amounts
WHERE value IS NOT NULL AND NOT ends_with(quantity, ' biomass')
GROUP BY quantity, species, year
HAVING bool_and(part IS NOT NULL)
UNION ALL
SELECT quantity, species, '', year, value, unit, true, row_at(source_file, source_row)
FROM steady
WHERE value > 0
