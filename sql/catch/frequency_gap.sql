-- Months with tonnage and no length frequency, and the former month whose supplied frequency
-- stands in. Raw landings that no step can place are not gaps: catch.allocation lists them.
-- grain: species, area, fleet, year, month
WITH frequencies AS (
    SELECT DISTINCT source, species, area, fleet, make_date(year, month, 1) AS month_start
    FROM catch.candidate_length
    WHERE chosen
),

layouts AS (
    SELECT
        species,
        bool_and(area = 'all') AS areas_pooled,
        bool_or(fleet = 'other_bycatch') AS fleets_apart,
        bool_or(source = 'supplied') AS any_supplied
    FROM frequencies
    GROUP BY species
),

landed AS (
    -- Tonnes are summed where the frequencies do not tell areas, or the two adult fleets, apart.
    SELECT
        tonnes.species,
        CASE WHEN layouts.areas_pooled THEN 'all' ELSE tonnes.area END AS area,
        CASE
            WHEN tonnes.fleet = 'other_bycatch' AND NOT layouts.fleets_apart THEN 'directed'
            ELSE tonnes.fleet
        END AS fleet,
        make_date(tonnes.year, tonnes.month, 1) AS month_start,
        exact_sum(tonnes.tonnes) AS tonnes
    FROM catch.candidate_tonnes AS tonnes
    JOIN layouts ON tonnes.species = layouts.species
    WHERE tonnes.chosen AND tonnes.tonnes > 0 AND (tonnes.source = 'supplied' OR layouts.any_supplied)
    GROUP BY ALL
),

matched AS (
    SELECT
        landed.species, landed.area, landed.fleet, landed.month_start, landed.tonnes,
        -- A month raised from landings is whole, however supplied tonnes divide it.
        max(frequencies.source) FILTER (WHERE frequencies.source = 'derived' OR (
            landed.fleet = frequencies.fleet
            AND (landed.area = frequencies.area OR 'all' IN (landed.area, frequencies.area))
        )) AS frequency_source
    FROM landed
    LEFT JOIN frequencies
        ON landed.species = frequencies.species AND landed.month_start = frequencies.month_start
    GROUP BY ALL
),

lenders AS (
    SELECT matched.species, matched.area, matched.fleet, matched.month_start, matched.tonnes
    FROM matched
    SEMI JOIN frequencies
        ON matched.species = frequencies.species
        AND matched.fleet = frequencies.fleet
        AND matched.month_start = frequencies.month_start
        AND matched.area IN (frequencies.area, 'all')
    WHERE matched.frequency_source = 'supplied'
)

SELECT
    gap.species,
    gap.area,
    gap.fleet,
    CAST(year(gap.month_start) AS INTEGER) AS year,
    CAST(month(gap.month_start) AS INTEGER) AS month,
    gap.tonnes,
    max(lenders.month_start) AS borrowed_month, -- First day of the month that stands in; null if none is near enough.
    arg_max(lenders.tonnes, lenders.month_start) AS borrowed_month_t -- Tonnes landed in that month.
FROM matched AS gap
CROSS JOIN setting.catch AS rules
LEFT JOIN lenders
    ON gap.species = lenders.species AND gap.area = lenders.area AND gap.fleet = lenders.fleet
    AND date_diff('month', lenders.month_start, gap.month_start) BETWEEN 1 AND rules.former_months
WHERE gap.frequency_source IS NULL
GROUP BY gap.species, gap.area, gap.fleet, gap.month_start, gap.tonnes
