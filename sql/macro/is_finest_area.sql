-- False for the total of all areas in a period that also has the areas themselves.
CREATE TEMP MACRO is_finest_area(area, period) AS
area <> 'all' OR bool_and(area = 'all') OVER (PARTITION BY period)
