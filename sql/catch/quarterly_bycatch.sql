-- Bycatch with anchovy in each quarter: age 0 below the month's cut-off, and the rest age 1.
-- grain: species, area, year, quarter, age
WITH fish AS (
    SELECT
        species, area_or_pooled(area, (species, fishing_year, quarter)) AS area, fleet, fishing_year,
        quarter, age, numbers, source
    FROM catch.monthly_at_age
    WHERE fleet = 'anchovy_bycatch'
)

SELECT
    fish.species,
    fish.area,
    fish.fishing_year AS year, -- Fishing year.
    fish.quarter,
    ages.age,
    exact_sum(CASE WHEN fish.age = ages.age THEN fish.numbers ELSE 0 END) / 1e9 AS numbers_billion, -- Fish landed, in billions.
    min(fish.source) AS source
FROM fish
CROSS JOIN (VALUES (0), (1)) AS ages (age)
ANTI JOIN catch.incomplete_month AS incomplete
    ON fish.species = incomplete.species
    AND fish.fleet = incomplete.fleet
    AND fish.fishing_year = incomplete.fishing_year
    AND fish.quarter = incomplete.quarter
    AND (incomplete.area = fish.area OR 'all' IN (incomplete.area, fish.area))
GROUP BY fish.species, fish.area, fish.fishing_year, fish.quarter, ages.age
