-- The figure of a year that is furthest out of line with its series, if any is too far.
-- grain: quantity, species, year
WITH falls AS (
    -- A fishery may close when its stock collapses.
    SELECT own.species, own.year, min(survey.value) / max(survey.value) AS stock_fall
    FROM screen.series AS own
    JOIN screen.series AS survey
        ON own.species = survey.species AND survey.year BETWEEN own.year - 3 AND own.year
    WHERE starts_with(own.quantity, 'catch') AND own.part = ''
        AND ends_with(survey.quantity, ' biomass') AND survey.part = '' AND survey.value > 0
    GROUP BY own.species, own.year
    HAVING arg_max(survey.year, (survey.value, survey.year)) < arg_min(survey.year, (survey.value, survey.year))
),

judged AS (
    SELECT
        n.*,
        CASE
            WHEN is_steady THEN rules.size_factor
            WHEN greatest(value, usual) >= usual_whole / 2 THEN rules.series_factor
            ELSE rules.minor_series_factor
        END AS factor,
        if(starts_with(quantity, 'catch') AND NOT is_steady, coalesce(stock_fall, 1), 1) AS excuse,
        CASE
            WHEN greatest(value, if(value = 0, largest_other, highest)) < rules.material_share * usual_whole THEN NULL
            WHEN starts_with(quantity, 'catch') AND NOT is_steady AND (part = '' OR quantity = 'catch in numbers')
                AND years >= rules.record_years AND value > rules.record_factor * largest_other THEN 'record'
            -- The catch before a survey swings with the survey's date, so only a record counts.
            WHEN quantity = 'catch before the survey' THEN NULL
            -- 0 t is how a closed season is given, and a survey of zero has its own audit.
            WHEN value = 0 THEN if(
                (quantity = 'catch in numbers' AND part <> '' OR starts_with(quantity, 'survey share'))
                AND zeros <= greatest(1, (1 - rules.complete_share) * years), 'zero', NULL)
            WHEN value > factor * usual AND value > sqrt(factor) * highest THEN 'high'
            WHEN value < excuse * usual / factor AND value < lowest / sqrt(factor) THEN 'low'
            WHEN ends_with(quantity, ' biomass') AND part = ''
                AND value NOT BETWEEN series_median / rules.median_factor AND series_median * rules.median_factor THEN 'median'
        END AS doubt
    FROM screen.series_neighbours AS n
    LEFT JOIN falls USING (species, year)
    CROSS JOIN setting.checks AS rules
)

SELECT
    quantity,
    species,
    year,
    part,
    value,
    unit,
    place,
    doubt, -- record, zero, high, low, or median (far from that of the whole series).
    CASE doubt WHEN 'record' THEN largest_other WHEN 'median' THEN series_median ELSE usual END AS compared_with -- The figure that it is set against.
FROM judged
WHERE doubt IS NOT NULL
QUALIFY row_number() OVER (
    PARTITION BY quantity, species, year ORDER BY doubt <> 'record', place IS NULL, least(value / usual, usual / nullif(value, 0)), part
) = 1
