-- Runs of months with no row of catch, from an area's first record to the end of the year that the
-- last November survey closes. An assessment takes them as zero; a closed season can be given as 0 t.
-- grain: species, area, first_month
WITH recorded AS (
    SELECT species, area, make_date(year, month, 1) AS month_start, max(source) AS source
    FROM catch.tonnes
    WHERE fleet <> 'anchovy_bycatch'
    GROUP BY species, area, year, month
),

surveyed AS (
    SELECT species, make_date(max(year), any_value(project.first_month), 1) AS next_year_start
    FROM survey.estimate
    CROSS JOIN setting.project AS project
    WHERE survey IN ('november', (SELECT survey FROM setting.advice))
    GROUP BY species
),

neighbours AS (
    SELECT
        species, area, source, month_start, next_year_start,
        -- Catch for all areas stands for each of them, and theirs for it.
        (
            SELECT min(later.month_start) FROM recorded AS later
            WHERE later.species = recorded.species AND later.month_start > recorded.month_start
                AND (later.area = recorded.area OR 'all' IN (later.area, recorded.area))
        ) AS next_month,
        month_start = max(month_start) OVER (PARTITION BY species) AS ends_record
    FROM recorded
    LEFT JOIN surveyed USING (species)
)

SELECT
    species,
    area,
    CAST(month_start + INTERVAL 1 MONTH AS DATE) AS first_month, -- First day of the first month with no row.
    CAST(coalesce(next_month, next_year_start) - INTERVAL 1 MONTH AS DATE) AS last_month, -- First day of the last.
    CAST(date_diff('month', first_month, last_month) + 1 AS INTEGER) AS months, -- How many months.
    month_name(year(first_month), month(first_month)) || ' to ' || month_name(year(last_month), month(last_month)) AS period, -- Those months in words.
    source,
    -- Landing sheets leave no row in a month without fishing.
    ends_record OR months >= CASE source WHEN 'supplied' THEN gap_months_supplied ELSE gap_months_of_landings END AS is_suspect -- Whether it ends the record, or lasts as long as [checks] allows.
FROM neighbours
CROSS JOIN setting.checks
WHERE months > 0
