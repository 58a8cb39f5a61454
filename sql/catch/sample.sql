-- Each sample with its target, place and time, or the reason that it is excluded.
-- grain: origin, sample_id, species
WITH placed AS (
    SELECT
        measured.origin, measured.sample_id, measured.species, measured.vessel,
        measured.landing_id, measured.fish_measured, measured.sample_mass_g,
        measured.expected_mass_g, measured.source_file, measured.source_row,
        coalesce(landing.landing_date, measured.landing_date) AS landing_date,
        coalesce(landing.target, measured.target, measured.species) AS target,
        coalesce(
            landing.dominated, coalesce(measured.target, measured.species) = rules.dominant_species
        ) AS dominated,
        CASE WHEN landing.landing_id IS NULL THEN measured.pool_area ELSE landing.pool_area END
            AS pool_area,
        coalesce(landing.coast, areas.coast, rules.default_coast) AS coast,
        coalesce(landing.week_start, CAST(date_trunc('week', measured.landing_date) AS DATE))
            AS week_start,
        coalesce(landing.segment, segment_of(
            rules.strata, measured.gear, measured.vessel_class, measured.port, measured.metier
        )) AS segment,
        landing.landing_id IS NOT NULL
            OR (measured.pool_area IS NOT NULL AND measured.landing_date IS NOT NULL) AS is_placed,
        measured.landing_id IS NULL AND measured.vessel_day_landings > 1 AS is_ambiguous,
        coalesce(measured.sample_mass_g, measured.expected_mass_g) AS mass_g,
        -- Rounded, so that a mass exactly on the tolerance is kept.
        round(measured.sample_mass_g / nullif(measured.expected_mass_g, 0) - 1, 12) AS mass_error
    FROM catch.measured_sample AS measured
    LEFT JOIN catch.landing AS landing ON measured.landing_id = landing.landing_id
    LEFT JOIN input.pool_areas AS areas ON measured.pool_area = areas.pool_area
    CROSS JOIN setting.catch AS rules
)

SELECT
    CAST(row_number() OVER (ORDER BY species, origin, sample_id) AS INTEGER) AS sample_no, -- The sample's number in this database.
    origin,
    sample_id,
    species,
    CASE
        WHEN species <> rules.juvenile_species THEN 'any'
        WHEN dominated THEN 'juvenile'
        ELSE 'adult'
    END AS kind, -- juvenile or adult for sardine, which are never mixed; any for other species.
    landing_id,
    vessel,
    landing_date,
    CASE WHEN is_placed THEN target END AS target, -- Target of the landing sampled.
    pool_area,
    CASE WHEN is_placed THEN coast END AS coast,
    week_start,
    CAST(date_trunc('month', landing_date) AS DATE) AS month_start,
    fish_measured,
    sample_mass_g,
    expected_mass_g,
    mass_g, -- The mass used in raising: as recorded, or else as expected.
    mass_error, -- Recorded over expected mass, less one.
    CASE
        WHEN NOT is_placed AND is_ambiguous THEN 'several landings have its vessel and date'
        WHEN NOT is_placed AND landing_id IS NOT NULL THEN 'no landing has its landing_id'
        WHEN landing_date IS NULL THEN 'it has no date and names no landing'
        WHEN NOT is_placed THEN 'no landing has its vessel and date'
        WHEN fish_measured = 0 THEN 'it has no fish'
        WHEN mass_g IS NULL THEN 'it has no mass, and its species no weight curve'
        WHEN abs(mass_error) > rules.mass_tolerance THEN 'its mass is too far from the expected mass'
        WHEN mass_g = 0 THEN 'its mass is zero'
    END AS exclusion, -- Why the sample is excluded; null if it is kept.
    source_file,
    source_row,
    CASE WHEN is_placed THEN segment END AS segment -- The values of the further strata, such as gear; null if none is set.
FROM placed
CROSS JOIN setting.catch AS rules
