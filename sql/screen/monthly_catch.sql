-- The monthly tonnes in use, as they were landed, each with the row that gave it.
-- grain: species, area, fleet, year, month
SELECT
    used.species,
    used.area,
    used.fleet,
    used.year, -- Calendar year.
    used.month,
    used.tonnes,
    used.source,
    min(given.source_file) AS source_file, -- The file; null if the month is summed from landings.
    min(given.source_row) AS source_row -- Its row there.
FROM catch.candidate_tonnes AS used
LEFT JOIN input.catch_tonnes AS given
    ON used.source = 'supplied' AND used.species = given.species AND used.area = given.area
    AND used.fleet = coalesce(given.fleet, 'directed') AND used.year = given.year AND used.month = given.month
WHERE used.chosen
GROUP BY ALL
