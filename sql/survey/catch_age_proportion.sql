-- Quarterly proportions at age in the commercial catch, by area and in all.
-- grain: species, area, year, quarter, age
WITH both_sources AS (
    SELECT
        species, area, year, quarter, age, proportion, NULL::DOUBLE AS standard_error, fish_aged,
        'supplied' AS source
    FROM input.catch_age_proportions
    UNION ALL
    SELECT species, area, year, quarter, age, proportion, standard_error, fish_aged, 'derived'
    FROM survey.key_estimate
    WHERE sampled_from = 'catch'
)
SELECT
    species,
    area,
    year, -- Fishing year.
    quarter,
    age,
    proportion,
    standard_error,
    fish_aged,
    source -- Whether the row was supplied ready-made or derived from raw records.
FROM both_sources
CROSS JOIN setting.survey AS o
QUALIFY rank() OVER (PARTITION BY species, area, year, quarter ORDER BY source <> o.prefer) = 1
