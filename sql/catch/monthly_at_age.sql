-- Juveniles and adults landed each month, with their number-weighted mean weights.
-- grain: species, area, fleet, year, month, age
SELECT
    species,
    area,
    fleet,
    year,
    month,
    fishing_year,
    quarter,
    age,
    exact_sum(numbers) AS numbers,
    exact_sum(numbers * weight_g) / exact_sum(numbers) AS mean_weight_g, -- Mean weight of one fish; null without a weight curve.
    min(source) AS source
FROM catch.model_length
WHERE age IS NOT NULL
GROUP BY species, area, fleet, year, month, fishing_year, quarter, age
