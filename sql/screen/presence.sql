-- The years in which each series is expected, and whether it has them. A whole series is expected
-- up to the last survey, and an area or age in each year that has its fellows.
-- grain: quantity, species, part, year
WITH recruits AS (
    SELECT species, area, year, numbers_billion / nullif(fsum(numbers_billion) OVER (PARTITION BY species, year), 0) AS share
    FROM survey.recruits
),

recorded AS (
    SELECT survey || ' biomass' AS quantity, 'survey_biomass' AS input, species, '' AS family, area AS part, year, 1 AS share
    FROM survey.estimate
    -- Coasts without a total have their own audit.
    WHERE survey <> 'recruit' AND area <> 'all'
    UNION ALL
    SELECT survey || ' biomass', 'survey_biomass', species, '', '', year, 1 FROM survey.estimate WHERE survey <> 'recruit'
    UNION ALL
    -- A recruit survey reaches its lesser areas only in some years.
    SELECT 'recruit estimate', 'recruit_survey', species, '', area, year, if(median(share) OVER (PARTITION BY species, area) >= 0.5, 1, 0)
    FROM recruits
    UNION ALL
    SELECT 'catch at age', 'catch_at_age', species, area, concat_ws(' ', nullif(area, 'all'), 'age', age), year,
        numbers_billion / nullif(fsum(numbers_billion) OVER (PARTITION BY species, area, year), 0)
    FROM catch.at_age
    SEMI JOIN input.catch_at_age USING (species)
    UNION ALL
    SELECT 'catch at age', 'catch_at_age', species, '', area, year, 1
    FROM input.catch_at_age
    QUALIFY NOT bool_or(area = 'all') OVER (PARTITION BY species, year)
    UNION ALL
    SELECT 'catch before the survey', 'catch_before_survey', species, if(area = 'all', area, ''), area, year,
        numbers_billion / nullif(fsum(numbers_billion) OVER (PARTITION BY species, year), 0)
    FROM catch.before_survey
    SEMI JOIN input.catch_before_survey USING (species)
    UNION ALL
    SELECT 'survey at age', 'survey_at_age', species, area, concat_ws(' ', nullif(area, 'all'), 'age', age), year, coalesce(proportion, 1)
    FROM input.survey_at_age
    UNION ALL
    SELECT 'survey at age', 'survey_at_age', species, '', '', year, 1
    FROM survey.derived_at_age
    UNION ALL
    SELECT DISTINCT survey || ' length frequency', 'survey_length', species, '', if(area = 'all', '', area), year, 1
    FROM survey.length
    SEMI JOIN input.survey_length USING (survey, species)
    UNION ALL
    SELECT DISTINCT 'length frequency of the catch', 'catch_length_proportions', species, if(area = 'all', area, ''), area, year, 1
    FROM catch.length_proportion
    SEMI JOIN input.catch_length_proportions USING (species)
    UNION ALL
    SELECT DISTINCT 'parasite count', 'parasite_counts', species, '', area, year, 1 FROM input.parasite_counts
),

horizons AS (
    SELECT species, survey || ' biomass' AS quantity, max(max(year)) OVER () AS last_year
    FROM survey.estimate SEMI JOIN setting.advice USING (survey)
    SEMI JOIN screen.survey_in_use USING (species, survey)
    GROUP BY species, survey
    UNION ALL
    -- A year from January is closed by a survey of the next.
    SELECT species, unnest(['recruit estimate', 'catch at age', 'survey at age', 'length frequency of the catch', survey || ' length frequency']),
        max(year) - (first_month = 1)::INTEGER
    FROM survey.estimate SEMI JOIN setting.advice USING (survey) CROSS JOIN setting.project
    GROUP BY species, survey, first_month
    UNION ALL
    SELECT species, 'catch before the survey', max(year) FROM survey.recruits GROUP BY species
),

expected AS (
    SELECT quantity, input, species, '' AS part, unnest(range(min(year), greatest(max(year), max(last_year)) + 1)) AS year
    FROM recorded
    LEFT JOIN horizons USING (species, quantity)
    GROUP BY quantity, input, species
    UNION
    SELECT quantity, input, species, parts.part, years.year
    FROM (
        SELECT quantity, input, species, family, part FROM recorded CROSS JOIN setting.checks
        WHERE part <> '' GROUP BY quantity, input, species, family, part, material_share HAVING max(share) >= material_share
    ) AS parts
    JOIN (SELECT DISTINCT quantity, species, family, year FROM recorded) AS years USING (quantity, species, family)
)

SELECT
    quantity, -- What the series measures, in words.
    input, -- The input that would supply it.
    species,
    part, -- The area or age; empty for the whole.
    year::INTEGER AS year,
    EXISTS (
        SELECT 1 FROM recorded AS r
        WHERE r.quantity = e.quantity AND r.species = e.species AND r.year = e.year AND e.part IN ('', r.part)
    ) AS is_present -- Whether the year has it.
FROM expected AS e
