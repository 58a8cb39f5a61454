-- Where each calendar month falls in the fishing year.
-- grain: month
SELECT
    CAST(months.month AS INTEGER) AS month, -- Calendar month, 1 to 12.
    CAST((months.month - project.first_month + 12) % 12 + 1 AS INTEGER) AS month_of_year, -- Its place in the fishing year, 1 to 12.
    CAST((months.month - project.first_month + 12) % 12 // 3 + 1 AS INTEGER) AS quarter, -- Quarter of the fishing year, 1 to 4.
    CAST(project.first_month > 1 AND months.month >= project.first_month AS INTEGER) AS year_offset -- Add this to the calendar year to get the fishing year.
FROM range(1, 13) AS months (month)
CROSS JOIN setting.project AS project
