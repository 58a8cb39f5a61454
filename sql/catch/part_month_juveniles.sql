-- Juveniles landed in the month of each recruit survey before the day it started. Raised months
-- use those days' own landings and tonnage; supplied months are scaled by the part-month share.
-- grain: species, area, year
WITH survey_month AS (
    SELECT
        fish.species, fish.area, fish.landed_area, fish.landed_fleet, fish.year, fish.month,
        fish.length_cm, fish.age, fish.numbers, fish.curve_weight_g, fish.weight_g, fish.source,
        period.year AS survey_year, period.part_month_share
    FROM catch.model_length AS fish
    JOIN catch.survey_window AS period
        ON fish.species = period.species AND make_date(fish.year, fish.month, 1) = period.survey_month
    WHERE period.first_day <= period.survey_month
),

early AS (
    SELECT
        fish.species, fish.area, fish.landed_area, fish.year, fish.month, fish.survey_year,
        fish.age, raised.numbers, fish.curve_weight_g
    FROM survey_month AS fish
    JOIN catch.raised_detail AS raised
        ON fish.species = raised.species AND fish.landed_area = raised.area
        AND fish.landed_fleet = raised.fleet AND fish.year = raised.year
        AND fish.month = raised.month AND fish.length_cm = raised.length_cm
    WHERE fish.source = 'derived' AND raised.before_survey
),

early_expected AS (
    SELECT species, landed_area, year, month, exact_sum(numbers * curve_weight_g) AS grams
    FROM early
    GROUP BY species, landed_area, year, month
),

early_landed AS (
    SELECT species, area AS landed_area, year, month, exact_sum(tonnes) * 1e6 AS grams
    FROM catch.pool_tonnes
    WHERE before_survey AND step IS NOT NULL
    GROUP BY species, area, year, month
),

classes AS (
    SELECT
        early.species, early.area, early.survey_year, early.age, early.numbers,
        early.curve_weight_g * early_landed.grams / early_expected.grams AS weight_g
    FROM early
    JOIN early_expected USING (species, landed_area, year, month)
    JOIN early_landed USING (species, landed_area, year, month)
    UNION ALL
    SELECT species, area, survey_year, age, numbers * part_month_share, weight_g
    FROM survey_month
    WHERE source = 'supplied'
)

SELECT
    species,
    area,
    survey_year AS year, -- Year of the survey.
    exact_sum(numbers) AS numbers,
    exact_sum(numbers * weight_g) / nullif(exact_sum(numbers), 0) AS mean_weight_g -- Mean weight of one fish.
FROM classes
WHERE age = 0
GROUP BY species, area, survey_year
