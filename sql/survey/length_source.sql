-- Every survey length frequency, supplied or derived, before one source is chosen.
-- Supplied coasts without a total are summed, provided that every coast of the series is there.
-- grain: survey, year, species, area, length_cm, source
WITH series AS (
    SELECT survey, species, count(DISTINCT area) FILTER (area <> 'all') AS coasts
    FROM input.survey_length
    GROUP BY survey, species
),
without_total AS (
    SELECT survey, l.year, species
    FROM input.survey_length AS l
    JOIN series USING (survey, species)
    GROUP BY survey, l.year, species, series.coasts
    HAVING bool_and(l.area <> 'all') AND count(DISTINCT l.area) = series.coasts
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
