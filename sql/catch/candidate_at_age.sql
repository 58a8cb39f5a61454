-- Annual catch at age as supplied and as derived. One source is chosen for a species' year.
-- grain: source, species, area, year, age
WITH split AS (
    -- Both ages get a row, so that none landed reads as zero and not as unknown.
    SELECT
        'derived' AS source, monthly.species, monthly.fishing_year AS year, ages.age,
        area_or_pooled(monthly.area, (monthly.species, monthly.fishing_year)) AS area,
        CASE WHEN monthly.age = ages.age THEN monthly.numbers / 1e9 ELSE 0 END AS numbers_billion,
        monthly.mean_weight_g
    FROM catch.monthly_at_age AS monthly
    CROSS JOIN (VALUES (0), (1)) AS ages (age)
    ANTI JOIN catch.incomplete_month AS incomplete
        ON monthly.species = incomplete.species AND monthly.fishing_year = incomplete.fishing_year
),

parts AS (
    SELECT
        source, species, unnest(list_distinct([area, 'all'])) AS area, year, age, numbers_billion,
        mean_weight_g
    FROM split
    UNION ALL
    SELECT 'supplied', species, 'all', year, age, numbers_billion, mean_weight_g
    FROM input.catch_at_age
    QUALIFY NOT bool_or(area = 'all') OVER (PARTITION BY species, year, age)
),

candidates AS (
    SELECT
        source, species, area, year, age, exact_sum(numbers_billion) AS numbers_billion,
        CASE WHEN bool_and(mean_weight_g IS NOT NULL OR numbers_billion = 0) THEN
            exact_sum(numbers_billion * mean_weight_g) / nullif(exact_sum(numbers_billion), 0)
        END AS mean_weight_g
    FROM parts
    GROUP BY source, species, area, year, age
    UNION ALL
    SELECT 'derived', species, area, year, age, numbers / 1e9, mean_weight_g
    FROM catch.annual_at_age
    ANTI JOIN catch.cutoff USING (species)
    UNION ALL
    SELECT 'supplied', species, area, year, age, numbers_billion, mean_weight_g
    FROM input.catch_at_age
)

SELECT
    source,
    species,
    area,
    year, -- Fishing year.
    age, -- Age in years. The oldest includes all older fish.
    numbers_billion,
    mean_weight_g,
    is_source_in_use(source, rules.prefer, (species, year)) AS chosen -- Whether this is the source in use.
FROM candidates
CROSS JOIN setting.catch AS rules
