-- Runs of months in which one area and fleet has no row of catch, while its species' record goes on.
-- grain: species, area, fleet, first_month
WITH monthly AS (
    SELECT *, make_date(year, month, 1) AS month_start, 12 * year + month AS month_no FROM screen.monthly_catch
),

runs AS (
    SELECT
        species, area, fleet, source, source_file, source_row, month_start, month_no,
        -- Catch for all areas stands for each of them, and theirs for it.
        least(
            lead(month_no) OVER series,
            min(month_no) FILTER (area = 'all') OVER later,
            if(area = 'all', min(month_no) OVER later, NULL),
            max(month_no) OVER (PARTITION BY species) + 1
        ) - month_no - 1 AS months,
        count(*) OVER whole / (max(month_no) OVER whole - min(month_no) OVER whole + 1) AS completeness,
        count(*) OVER whole AS recorded_months,
        fsum(tonnes) OVER (series RANGE 35 PRECEDING)
            / nullif(fsum(tonnes) OVER (PARTITION BY species ORDER BY month_no RANGE 35 PRECEDING), 0) AS recent_share,
        count(DISTINCT year) OVER (series RANGE 35 PRECEDING) AS recent_years
    FROM monthly
    WINDOW
        whole AS (PARTITION BY species, area, fleet),
        series AS (PARTITION BY species, area, fleet ORDER BY month_no),
        later AS (PARTITION BY species, fleet ORDER BY month_no RANGE BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING)
)

SELECT
    species,
    area,
    fleet,
    CAST(month_start + INTERVAL 1 MONTH AS DATE) AS first_month, -- First day of the first month with no row.
    CAST(month_start + to_months(months::INTEGER) AS DATE) AS last_month, -- First day of the last.
    row_at(source_file, source_row) AS place, -- The row before the run; null if it is summed from landings.
    -- A series that lists its empty months should list every one. Any other may skip a season.
    source = 'supplied' AND completeness >= rules.complete_share AND recorded_months >= 12
        OR months >= rules.gap_months_of_landings AND recent_years >= rules.established_years
            AND (source = 'supplied' OR recent_share >= rules.material_share)
        AS is_suspect -- Whether the series gives reason to expect those months.
FROM runs
CROSS JOIN setting.checks AS rules
WHERE months > 0
