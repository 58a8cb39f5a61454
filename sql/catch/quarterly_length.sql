-- Numbers at length landed by the directed and other-bycatch fleets in each quarter.
-- grain: species, area, year, quarter, length_cm
WITH fish AS (
    SELECT
        species, area_or_pooled(area, (species, fishing_year, quarter)) AS area, fishing_year, quarter,
        length_cm, numbers, source
    FROM catch.model_length
    WHERE fleet <> 'anchovy_bycatch'
)

SELECT
    fish.species,
    fish.area,
    fish.fishing_year AS year, -- Fishing year.
    fish.quarter,
    fish.length_cm,
    exact_sum(fish.numbers) AS numbers,
    min(fish.source) AS source
FROM fish
ANTI JOIN catch.incomplete_month AS incomplete
    ON fish.species = incomplete.species
    AND fish.fishing_year = incomplete.fishing_year
    AND fish.quarter = incomplete.quarter
    AND (incomplete.area = fish.area OR 'all' IN (incomplete.area, fish.area))
    AND incomplete.lacks <> 'cutoff' AND incomplete.fleet <> 'anchovy_bycatch'
GROUP BY fish.species, fish.area, fish.fishing_year, fish.quarter, fish.length_cm
