-- Each sample as recorded, with the mass expected from its lengths and the landings it could be from.
-- grain: origin, sample_id, species
WITH samples AS (
    SELECT
        fish.origin, fish.sample_id, fish.species,
        max(fish.vessel) AS vessel,
        max(fish.landing_date) AS landing_date,
        max(fish.landing_id) AS landing_id,
        max(fish.pool_area) AS pool_area,
        max(fish.target) AS target,
        max(fish.gear) AS gear,
        max(fish.vessel_class) AS vessel_class,
        max(fish.port) AS port,
        max(fish.metier) AS metier,
        max(fish.sample_mass_g) AS sample_mass_g,
        CAST(sum(fish.count) AS BIGINT) AS fish_measured,
        exact_sum(
            fish.count * curve.catch_weight_a
            * pow(fish.length_cm + curve.length_step_cm / 2, curve.catch_weight_b)
        ) AS expected_mass_g,
        min(fish.source_file) AS source_file,
        min(fish.source_row) AS source_row
    FROM catch.measurement AS fish
    LEFT JOIN input.species AS curve ON fish.species = curve.species
    GROUP BY fish.origin, fish.sample_id, fish.species
),

vessel_days AS (
    SELECT landing.vessel, landing.landing_date, count(*) AS landings, min(landing.landing_id) AS landing_id
    FROM catch.landing AS landing
    SEMI JOIN samples ON landing.vessel = samples.vessel AND landing.landing_date = samples.landing_date
    GROUP BY landing.vessel, landing.landing_date
)

SELECT
    samples.origin,
    samples.sample_id,
    samples.species,
    samples.vessel,
    samples.landing_date,
    CASE
        WHEN samples.landing_id IS NOT NULL THEN samples.landing_id
        WHEN samples.pool_area IS NULL AND vessel_days.landings = 1 THEN vessel_days.landing_id
    END AS landing_id, -- The landing that the sample names, or else the only one of its vessel and date.
    coalesce(vessel_days.landings, 0) AS vessel_day_landings, -- Landings with the sample's vessel and date.
    samples.pool_area,
    samples.target,
    samples.fish_measured, -- Fish measured.
    samples.sample_mass_g,
    samples.expected_mass_g, -- Mass of the measured fish by the species' catch weight curve.
    samples.source_file,
    samples.source_row,
    samples.gear,
    samples.vessel_class,
    samples.port,
    samples.metier
FROM samples
LEFT JOIN vessel_days
    ON samples.vessel = vessel_days.vessel AND samples.landing_date = vessel_days.landing_date
