-- Monthly catch in tonnes, by the fleets and areas of the models. Where sardine bycatch is
-- regrouped by size, its tonnes follow the mass of its length classes.
-- grain: species, area, fleet, year, month
-- role: main
WITH masses AS (
    -- Only shares matter here, so a species without a weight curve can use the cube of its length.
    SELECT
        species, landed_area, unnest(list_distinct([landed_area, 'all'])) AS area, landed_fleet, year, month, fleet,
        numbers * coalesce(curve_weight_g, pow(length_cm, 3)) AS mass
    FROM catch.model_length
    WHERE landed_fleet <> 'directed'
),

moved AS (
    SELECT
        species, area, landed_fleet, year, month, bool_and(landed_area = 'all') AS is_pooled,
        exact_sum(CASE WHEN fleet <> landed_fleet THEN mass ELSE 0 END) / exact_sum(mass) AS share,
        max(fleet) FILTER (WHERE fleet <> landed_fleet) AS fleet
    FROM masses
    GROUP BY species, area, landed_fleet, year, month
    HAVING bool_or(fleet <> landed_fleet)
),

regrouped AS (
    SELECT
        landed.species, landed.area, landed.year, landed.month, landed.source,
        unnest([landed.fleet, moved.fleet]) AS fleet,
        landed.tonnes * unnest([1 - coalesce(moved.share, 0), moved.share]) AS tonnes
    FROM catch.candidate_tonnes AS landed
    LEFT JOIN moved
        ON landed.species = moved.species AND (landed.area = moved.area OR moved.is_pooled)
        AND landed.fleet = moved.landed_fleet AND landed.year = moved.year AND landed.month = moved.month
    WHERE landed.chosen
)

SELECT
    species,
    CASE
        WHEN rules.bycatch_counts_as_west AND species = rules.juvenile_species
            AND fleet = 'anchovy_bycatch' AND regrouped.area = 'south' THEN 'west'
        ELSE regrouped.area
    END AS area,
    fleet,
    year, -- Calendar year.
    month,
    round(exact_sum(regrouped.tonnes), 9) AS tonnes,
    source
FROM regrouped
CROSS JOIN setting.catch AS rules
WHERE fleet IS NOT NULL
GROUP BY ALL
