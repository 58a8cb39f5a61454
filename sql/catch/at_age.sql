-- Juveniles (age 0) and adults (age 1) landed in each fishing year, by area and for all areas.
-- A species without cut-offs has the ages that its otoliths give.
-- grain: species, area, year, age
-- role: main
SELECT
    species,
    area,
    year,
    age,
    numbers_billion,
    mean_weight_g,
    source
FROM catch.candidate_at_age
WHERE chosen
