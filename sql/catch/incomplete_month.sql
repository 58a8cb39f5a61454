-- Months whose catch cannot all be counted by length or by age. A quarter or year that holds one
-- is left out of the tables of numbers, since part of a catch would pass for the whole.
-- grain: species, area, fleet, year, month, lacks
WITH months AS (
    SELECT
        gap.species,
        CASE
            WHEN rules.bycatch_counts_as_west AND gap.species = rules.juvenile_species
                AND gap.fleet = 'anchovy_bycatch' AND gap.area = 'south' THEN 'west'
            ELSE gap.area
        END AS area,
        gap.fleet, gap.year, gap.month, 'lengths' AS lacks
    FROM catch.frequency_gap AS gap
    CROSS JOIN setting.catch AS rules
    WHERE gap.borrowed_month IS NULL
    UNION
    SELECT species, area, fleet, year, month, 'cutoff'
    FROM catch.model_length
    WHERE age IS NULL AND species IN (
        SELECT name FROM setting.catch_species UNION SELECT species FROM input.cutoff_overrides
    )
)

SELECT
    months.species,
    months.area,
    months.fleet,
    months.year,
    months.month,
    months.year + calendar.year_offset AS fishing_year,
    calendar.quarter,
    months.lacks -- What is missing: lengths or cutoff.
FROM months
JOIN catch.calendar AS calendar ON months.month = calendar.month
