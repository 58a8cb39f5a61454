-- The raised length frequency by month, fleet and coast.
-- grain: species, fleet, coast, year, month, length_cm
-- role: main
SELECT
    species,
    fleet,
    coast,
    year,
    month,
    length_cm,
    exact_sum(numbers) AS numbers
FROM catch.raised_detail
GROUP BY ALL
