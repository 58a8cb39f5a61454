-- Juveniles landed up to the day before each recruit survey: anchovy from 1 November, sardine from 1 May.
-- grain: species, area, year
-- role: main
SELECT
    species,
    area,
    year,
    numbers_billion,
    mean_weight_g,
    source
FROM catch.candidate_before_survey
WHERE chosen
