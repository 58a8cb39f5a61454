-- Monthly numbers at length with each class's weight and age, and its fleet and area in the models.
-- grain: species, landed_area, landed_fleet, year, month, length_cm
WITH regrouped AS (
    SELECT
        fish.species, fish.area AS landed_area, fish.fleet AS landed_fleet, fish.year, fish.month,
        fish.year + calendar.year_offset AS fishing_year, calendar.quarter,
        fish.length_cm, fish.numbers, fish.source,
        curve.catch_weight_a * pow(fish.length_cm + curve.length_step_cm / 2, curve.catch_weight_b)
            AS curve_weight_g,
        fish.species = rules.juvenile_species AND rules.bycatch_counts_as_west AS bycatch_moves,
        CASE
            WHEN fish.species <> rules.juvenile_species OR fish.fleet = 'directed'
                OR rules.size_fleets_from_year IS NULL
                OR fish.year + calendar.year_offset < rules.size_fleets_from_year THEN fish.fleet
            WHEN round(fish.length_cm * curve.total_length_ratio, 6) < rules.small_total_length_cm
                THEN 'anchovy_bycatch'
            ELSE 'other_bycatch'
        END AS fleet
    FROM catch.monthly_length AS fish
    JOIN catch.calendar AS calendar ON fish.month = calendar.month
    LEFT JOIN input.species AS curve ON fish.species = curve.species
    CROSS JOIN setting.catch AS rules
)

SELECT
    fish.species,
    fish.landed_area, -- The area where the fish were caught.
    fish.landed_fleet, -- The fleet that landed them.
    CASE
        WHEN fish.bycatch_moves AND fish.fleet = 'anchovy_bycatch' AND fish.landed_area = 'south' THEN 'west'
        ELSE fish.landed_area
    END AS area, -- The area in the models, where the south's juvenile sardine fleet counts as west.
    fish.fleet, -- The fleet in the models, after any regrouping of sardine bycatch by size.
    fish.year,
    fish.month,
    fish.fishing_year, -- Fishing year.
    fish.quarter,
    fish.length_cm,
    CAST(fish.length_cm >= cutoff.cutoff_cm AS INTEGER) AS age, -- 0 below the month's cut-off, 1 (and older) from it; null without one.
    fish.numbers,
    fish.curve_weight_g, -- Weight of one fish by the catch weight curve.
    fish.curve_weight_g * weights.scale AS weight_g, -- That weight, scaled to the landed tonnage.
    fish.source
FROM regrouped AS fish
LEFT JOIN catch.cutoff AS cutoff
    ON fish.species = cutoff.species AND fish.year = cutoff.year AND fish.month = cutoff.month
LEFT JOIN catch.weight_scale AS weights
    ON fish.species = weights.species AND fish.landed_area = weights.area
    AND fish.year = weights.year AND fish.month = weights.month
