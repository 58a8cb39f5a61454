-- Numbers at length landed by the directed and other-bycatch fleets in each quarter.
-- grain: species, area, year, quarter, length_cm
SELECT
    fish.species,
    fish.area,
    fish.fishing_year AS year, -- Fishing year.
    fish.quarter,
    fish.length_cm,
    exact_sum(fish.numbers) AS numbers,
    min(fish.source) AS source
FROM catch.model_length AS fish
ANTI JOIN catch.incomplete_month AS incomplete
    ON fish.species = incomplete.species
    AND fish.fishing_year = incomplete.fishing_year
    AND fish.quarter = incomplete.quarter
    AND incomplete.area IN (fish.area, 'all')
    AND incomplete.lacks <> 'cutoff' AND incomplete.fleet <> 'anchovy_bycatch'
WHERE fish.fleet <> 'anchovy_bycatch'
GROUP BY fish.species, fish.area, fish.fishing_year, fish.quarter, fish.length_cm
