-- Every row of the field-station and observer length frequencies.
-- grain: origin, sample_id, species, length_cm
-- materialise: view
WITH both_files AS (
    SELECT
        'field' AS origin, sample_id, species, vessel, landing_date, landing_id, pool_area, target,
        sample_mass_g, length_cm, count, source_file, source_row, gear, vessel_class, port, metier
    FROM input.lfreq
    UNION ALL
    SELECT
        'observer', sample_id, species, vessel, landing_date, landing_id, pool_area, target,
        sample_mass_g, length_cm, count, source_file, source_row, gear, vessel_class, port, metier
    FROM input.observer_lfreq
)

SELECT
    origin, -- Who took the sample: field (a field station) or observer.
    sample_id,
    species,
    vessel,
    landing_date,
    landing_id,
    pool_area,
    target,
    sample_mass_g,
    round(length_cm, 6) AS length_cm,
    count,
    source_file,
    source_row,
    gear,
    vessel_class,
    port,
    metier
FROM both_files
