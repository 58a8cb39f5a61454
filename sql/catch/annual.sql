-- Catch in tonnes by fishing year.
-- grain: species, area, fleet, year
-- role: main
SELECT
    species,
    area,
    fleet,
    year,
    round(exact_sum(tonnes), 9) AS tonnes,
    min(source) AS source
FROM catch.quarterly
GROUP BY species, area, fleet, year
