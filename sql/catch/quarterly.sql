-- Catch in tonnes by quarter of the fishing year.
-- grain: species, area, fleet, year, quarter
SELECT
    monthly.species,
    monthly.area,
    monthly.fleet,
    monthly.year + calendar.year_offset AS year, -- Fishing year.
    calendar.quarter,
    round(exact_sum(monthly.tonnes), 9) AS tonnes,
    min(monthly.source) AS source -- supplied, or derived if any month is.
FROM catch.tonnes AS monthly
JOIN catch.calendar AS calendar ON monthly.month = calendar.month
GROUP BY monthly.species, monthly.area, monthly.fleet, monthly.year + calendar.year_offset, calendar.quarter
