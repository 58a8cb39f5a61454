-- Every survey length frequency, supplied or derived, before one source is chosen.
-- Supplied coasts without a total are summed, provided that both are there.
-- grain: survey, year, species, area, length_cm, source
WITH without_total AS (
    SELECT survey, year, species
    FROM input.survey_length
    GROUP BY survey, year, species
    HAVING bool_and(area <> 'all') AND count(DISTINCT area) = 2
)
SELECT
    survey,
    year,
    species,
    area,
    length_cm,
    numbers,
    fish_measured, -- Fish of this class really measured, where known.
    'supplied' AS source -- Whether the row was supplied ready-made or derived from raw records.
FROM input.survey_length
UNION ALL
SELECT survey, year, species, 'all', length_cm, fsum(numbers), known_sum(fish_measured), 'supplied'
FROM input.survey_length
JOIN without_total USING (survey, year, species)
GROUP BY survey, year, species, length_cm
UNION ALL
SELECT survey, year, species, area, length_cm, numbers, fish_measured, 'derived'
FROM survey.acoustic_length
WHERE area <> 'all' OR (survey, year) NOT IN (SELECT (survey, year) FROM survey.one_coast)
