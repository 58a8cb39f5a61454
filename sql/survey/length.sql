-- Numbers at length in each survey, by area and in all.
-- grain: survey, year, species, area, length_cm
-- role: main
SELECT
    survey,
    year,
    species,
    area,
    length_cm,
    numbers,
    fish_measured,
    source
FROM survey.length_source
CROSS JOIN setting.survey AS o
QUALIFY rank() OVER (PARTITION BY survey, year, species, area ORDER BY source <> o.prefer) = 1
