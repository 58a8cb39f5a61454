-- Numbers at age landed in each fishing year whose whole catch can be aged: by the quarters'
-- age-length keys, and the bycatch with anchovy by its cut-off.
-- grain: species, area, year, age
WITH bycatch AS (
    SELECT
        species, unnest(list_distinct([area, 'all'])) AS area, fishing_year AS year, age, numbers,
        mean_weight_g
    FROM catch.monthly_at_age
    WHERE fleet = 'anchovy_bycatch'
),

parts AS (
    SELECT species, area, year, age, numbers, mean_weight_g FROM catch.quarterly_at_age
    UNION ALL
    SELECT species, area, year, age, numbers, mean_weight_g
    FROM bycatch
    SEMI JOIN catch.quarterly_at_age USING (species, area, year)
)

SELECT
    species,
    area,
    year, -- Fishing year.
    age, -- Age in years. The oldest includes all older fish.
    exact_sum(parts.numbers) AS numbers, -- Number of fish landed.
    exact_sum(parts.numbers * parts.mean_weight_g) / nullif(exact_sum(parts.numbers), 0) AS mean_weight_g -- Mean weight of one fish; null without a catch weight curve.
FROM parts
ANTI JOIN catch.unaged_quarter USING (species, area, year)
GROUP BY species, area, year, age
