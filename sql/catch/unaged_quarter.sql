-- Quarters whose catch cannot all be given an age, in the years that have some age-length key.
-- grain: species, area, year, quarter, lacks
WITH keyed AS (SELECT DISTINCT species, area, year, quarter FROM catch.quarterly_at_age),

landed AS (
    SELECT DISTINCT
        species, unnest(list_distinct([area, 'all'])) AS area, fishing_year AS year, quarter,
        fleet = 'anchovy_bycatch' AS is_bycatch, age IS NULL AS lacks_cutoff
    FROM catch.model_length
),

incomplete AS (
    SELECT keyed.species, keyed.area, keyed.year, months.quarter
    FROM catch.incomplete_month AS months
    JOIN keyed ON months.species = keyed.species AND months.fishing_year = keyed.year
    WHERE months.lacks <> 'cutoff' AND (months.area = keyed.area OR 'all' IN (months.area, keyed.area))
    UNION
    -- Lengths that do not tell the coasts apart leave each coast without its own.
    SELECT species, keyed.area, year, pooled.quarter
    FROM (SELECT DISTINCT species, fishing_year AS year, quarter FROM catch.model_length WHERE area = 'all') AS pooled
    JOIN keyed USING (species, year)
    WHERE keyed.area <> 'all'
),

quarters AS (
    SELECT species, area, year, quarter, 'lengths' AS lacks FROM incomplete
    UNION
    SELECT species, area, year, quarter, 'otoliths'
    FROM landed
    ANTI JOIN keyed USING (species, area, year, quarter)
    ANTI JOIN incomplete USING (species, area, year, quarter)
    WHERE NOT is_bycatch
    UNION
    SELECT species, area, year, quarter, 'cutoff' FROM landed WHERE is_bycatch AND lacks_cutoff
)

SELECT
    species,
    area,
    year, -- Fishing year.
    quarter,
    lacks -- What is missing: otoliths, lengths, or a cutoff for the bycatch with anchovy.
FROM quarters
SEMI JOIN keyed USING (species, year)
