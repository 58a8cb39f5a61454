-- Juvenile catch before the recruit survey as supplied and as split from lengths. One source is
-- chosen for a species' year.
-- grain: source, species, area, year
WITH periods AS (
    SELECT period.species, period.year, period.first_day, period.survey_month, period.by_area
    FROM catch.survey_window AS period
    ANTI JOIN catch.incomplete_month AS incomplete
        ON period.species = incomplete.species
        AND make_date(incomplete.year, incomplete.month, 1) >= period.first_day
        AND make_date(incomplete.year, incomplete.month, 1) < period.start_date
),

areas AS (SELECT DISTINCT species, area FROM catch.monthly_at_age),

fished_years AS (
    SELECT
        periods.species, periods.year,
        coalesce(
            bool_or(area = 'all') FILTER (make_date(monthly.year, month, 1) BETWEEN first_day AND survey_month),
            bool_or(area = 'all')
        ) AS is_pooled
    FROM periods
    JOIN catch.monthly_at_age AS monthly ON periods.species = monthly.species AND periods.year = monthly.fishing_year
    GROUP BY periods.species, periods.year
),

parts AS (
    SELECT periods.species, monthly.area, periods.year, monthly.mean_weight_g, monthly.numbers
    FROM periods
    JOIN catch.monthly_at_age AS monthly
        ON periods.species = monthly.species
        AND make_date(monthly.year, monthly.month, 1) >= periods.first_day
        AND make_date(monthly.year, monthly.month, 1) < periods.survey_month
    WHERE monthly.age = 0
    UNION ALL
    SELECT species, area, year, mean_weight_g, numbers
    FROM catch.part_month_juveniles
    UNION ALL
    -- In a year with catch every area gets a row, so that none landed reads as zero.
    SELECT areas.species, areas.area, fished_years.year, NULL, 0
    FROM areas
    JOIN fished_years ON areas.species = fished_years.species AND fished_years.is_pooled = (areas.area = 'all')
),

placed AS (
    SELECT
        species, year, numbers, mean_weight_g,
        area_or_pooled(if(periods.by_area, parts.area, 'all'), (species, year)) AS area
    FROM parts
    JOIN periods USING (species, year)
),

candidates AS (
    SELECT
        'derived' AS source, species, area, year, exact_sum(numbers) / 1e9 AS numbers_billion,
        exact_sum(numbers * mean_weight_g) / nullif(exact_sum(numbers), 0) AS mean_weight_g
    FROM placed
    GROUP BY species, area, year
    UNION ALL
    SELECT 'supplied', species, area, year, numbers_billion, mean_weight_g
    FROM input.catch_before_survey
    QUALIFY is_finest_area(area, (species, year))
)

SELECT
    source,
    species,
    area,
    year, -- Year of the survey.
    numbers_billion,
    mean_weight_g,
    is_source_in_use(source, rules.prefer, (species, year)) AS chosen -- Whether this is the source in use.
FROM candidates
CROSS JOIN setting.catch AS rules
