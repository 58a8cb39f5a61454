-- The shape of each length frequency, whether it is a sample or ready-made.
-- grain: input, name, species
WITH classes AS (
    SELECT
        if(origin = 'field', 'lfreq', 'observer_lfreq') AS input, sample_id AS name, species,
        year(landing_date) AS year, length_cm, count::DOUBLE AS fish, sample_mass_g, source_file, source_row
    FROM catch.measurement
    UNION ALL
    SELECT 'trawl_lengths', concat(trawl, ' of the ', survey, ' survey of ', year), species, year, length_cm, count, sample_mass_g, source_file, source_row
    FROM input.trawl_lengths
    UNION ALL
    SELECT 'survey_length', format('{} survey ({}) of {}', survey, area, year), species, year, length_cm, numbers, NULL, source_file, source_row
    FROM input.survey_length
    UNION ALL
    SELECT 'catch_length', format('catch ({}) of {}', concat_ws(' ', area, fleet), month_name(year, month)), species, year, length_cm, numbers, NULL, source_file, source_row
    FROM input.catch_length
    UNION ALL
    SELECT 'catch_length_proportions', format('catch ({}) of quarter {} of {}', area, quarter, year), species, year, length_cm, proportion, NULL, source_file, source_row
    FROM input.catch_length_proportions
    UNION ALL
    SELECT 'parasite_counts', format('for parasites ({}) of {}', area, year), species, year, length_cm, examined, NULL, source_file, source_row
    FROM input.parasite_counts
),

shapes AS (
    SELECT
        input, name, species, max(year) AS year, count(*) AS classes, fsum(fish) AS fish, max(fish, 2) AS fullest,
        min(length_cm, 2) AS shortest, max(length_cm, 2) AS longest, any_value(length_step_cm) AS step_cm,
        arg_min(source_row, length_cm) AS shortest_row, arg_max(source_row, length_cm) AS longest_row,
        max(sample_mass_g) AS sample_mass_g,
        fsum(fish * pow(length_cm + coalesce(length_step_cm / 2, 0), 3)) AS volume_cm3,
        bit_or(1::BIGINT << CAST(floor(length_cm / length_step_cm + 1e-6) AS BIGINT) % 60) AS occupied,
        min(source_file) AS source_file, min(source_row) AS source_row, arg_max(source_row, fish) AS fullest_row
    FROM classes
    LEFT JOIN (SELECT species, length_step_cm FROM input.species) USING (species)
    WHERE fish > 0
    GROUP BY input, name, species
)

SELECT
    input, -- The input that holds it.
    name, -- The sample's identifier, or the frequency in words.
    species,
    year,
    input IN ('lfreq', 'observer_lfreq', 'trawl_lengths', 'parasite_counts') AS is_sample, -- Whether it counts measured fish.
    classes, -- Length classes that hold fish.
    fish::FLOAT AS fish, -- Fish in all.
    fullest[1] AS fullest, -- Fish in the fullest class.
    fullest[2] AS next_fullest, -- Fish in the next fullest.
    occupied & (occupied >> 1) <> 0 AS has_adjacent_classes, -- Whether any two neighbouring classes hold fish.
    shortest[2] / nullif(shortest[1] + coalesce(step_cm, 0), 0) AS gap_below, -- The second class over the top of the first.
    longest[1] / nullif(longest[2] + coalesce(step_cm, 0), 0) AS gap_above, -- The last class over the top of the one before.
    if(gap_below > gap_above, shortest[1], longest[1]) AS furthest_cm, -- The end class that is further from the rest.
    if(gap_below > gap_above, shortest_row, longest_row) AS furthest_row, -- Its row.
    sample_mass_g,
    (sample_mass_g / nullif(volume_cm3, 0))::FLOAT AS condition_g_cm3, -- Its mass over the sum of its lengths cubed.
    source_file,
    source_row, -- Its first row.
    if(fullest[1] > fullest[2], fullest_row, source_row) AS fullest_row -- The row of the fullest class.
FROM shapes
