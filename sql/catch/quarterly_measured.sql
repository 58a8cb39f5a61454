-- How many fish were measured in the samples behind each quarter's raised numbers at length.
-- grain: species, area, year, quarter
WITH donors AS (
    SELECT DISTINCT
        raising.species, raising.area, raising.year + calendar.year_offset AS year, calendar.quarter,
        raising.cell_id
    FROM catch.raising_factor AS raising
    JOIN catch.calendar AS calendar ON raising.month = calendar.month
    WHERE raising.fleet <> 'anchovy_bycatch'
)

SELECT
    donors.species,
    donors.area,
    donors.year, -- Fishing year.
    donors.quarter,
    CAST(sum(cell.samples) AS BIGINT) AS samples,
    CAST(sum(cell.fish_measured) AS BIGINT) AS fish_measured
FROM donors
JOIN catch.cell AS cell ON donors.cell_id = cell.cell_id
SEMI JOIN catch.quarterly_length AS used
    ON donors.species = used.species AND donors.area = used.area AND donors.year = used.year
    AND donors.quarter = used.quarter AND used.source = 'derived'
GROUP BY donors.species, donors.area, donors.year, donors.quarter
