-- Months whose catch cannot all be counted by length or by age. A quarter or year that holds one
-- is left out of the tables of numbers, since part of a catch would pass for the whole.
-- grain: species, area, fleet, year, month, lacks
WITH unmatched AS (
    -- Landing sheets that are far from the supplied tonnage in use are not that month's catch.
    SELECT tonnes.species, tonnes.year, tonnes.month
    FROM catch.candidate_tonnes AS tonnes
    SEMI JOIN catch.model_length AS fish
        ON tonnes.species = fish.species AND tonnes.year = fish.year AND tonnes.month = fish.month
        AND fish.source = 'derived'
    CROSS JOIN setting.catch AS rules
    GROUP BY tonnes.species, tonnes.year, tonnes.month, rules.tonnage_tolerance
    HAVING abs(
        exact_sum(CASE WHEN tonnes.source = 'derived' THEN tonnes.tonnes END)
        - exact_sum(CASE WHEN tonnes.chosen THEN tonnes.tonnes END)
    ) > rules.tonnage_tolerance * exact_sum(CASE WHEN tonnes.chosen THEN tonnes.tonnes END)
),

gaps AS (
    -- Bycatch that is regrouped by size would have fed both fleets, whichever landed it.
    SELECT
        gap.species, gap.area, gap.year, gap.month,
        unnest(CASE
            WHEN gap.species = rules.juvenile_species AND gap.fleet <> 'directed'
                AND gap.year + calendar.year_offset >= rules.size_fleets_from_year
                THEN ['anchovy_bycatch', 'other_bycatch']
            ELSE [gap.fleet]
        END) AS fleet
    FROM catch.frequency_gap AS gap
    JOIN catch.calendar AS calendar ON gap.month = calendar.month
    CROSS JOIN setting.catch AS rules
    WHERE gap.borrowed_month IS NULL
),

months AS (
    SELECT
        gap.species,
        CASE
            WHEN rules.bycatch_counts_as_west AND gap.species = rules.juvenile_species
                AND gap.fleet = 'anchovy_bycatch' AND gap.area = 'south' THEN 'west'
            ELSE gap.area
        END AS area,
        gap.fleet, gap.year, gap.month, 'lengths' AS lacks
    FROM gaps AS gap
    CROSS JOIN setting.catch AS rules
    UNION
    SELECT species, 'all', unnest(['directed', 'anchovy_bycatch']), year, month, 'landings'
    FROM unmatched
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
    months.lacks -- What is missing: lengths, cutoff, or landings that match the supplied tonnage.
FROM months
JOIN catch.calendar AS calendar ON months.month = calendar.month
