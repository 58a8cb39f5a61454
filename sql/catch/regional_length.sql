-- The raised length frequency by month, fleet and reporting region.
-- grain: species, fleet, region, year, month, length_cm
SELECT
    species,
    fleet,
    region,
    year,
    month,
    length_cm,
    exact_sum(numbers) AS numbers
FROM catch.raised_detail
GROUP BY ALL
