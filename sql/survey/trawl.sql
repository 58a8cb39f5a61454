-- Sample mass, backscattering cross-section and share of recruits of each trawl or group of hauls.
-- grain: survey, year, species, trawl
WITH classes AS (
    SELECT
        t.survey, t.year, t.species, t.trawl, t.count, t.sample_mass_g, t.source_file, t.source_row,
        s.ts_per,
        t.length_cm + s.length_step_cm / 2 AS midpoint_cm,
        t.count * s.survey_weight_a * midpoint_cm ** s.survey_weight_b AS mass_g,
        t.count * midpoint_cm ** 3 AS volume_cm3,
        t.count * backscatter_at(midpoint_cm * s.total_length_ratio, s.ts_slope, s.ts_intercept)
            AS backscatter,
        (t.length_cm < c.cutoff_cm)::INTEGER AS is_recruit
    FROM input.trawl_lengths AS t
    JOIN survey.species AS s ON s.species = t.species
    LEFT JOIN input.recruit_cutoffs AS c
        ON t.survey = 'recruit' AND c.species = t.species AND c.year = t.year
    WHERE t.count > 0
),
hauls AS (
    SELECT
        survey, year, species, trawl AS haul, ts_per,
        fsum(count) AS fish_measured,
        coalesce(max(sample_mass_g), fsum(mass_g)) AS sample_mass_g,
        fsum(mass_g) AS curve_mass_g,
        fsum(volume_cm3) AS volume_cm3,
        fsum(mass_g * is_recruit) AS recruit_mass_g,
        fsum(backscatter) AS total_backscatter,
        fsum(backscatter * is_recruit) AS recruit_backscatter,
        arg_min(source_file, (source_file, source_row)) AS first_file,
        arg_min(source_row, (source_file, source_row)) AS first_row
    FROM classes
    GROUP BY survey, year, species, trawl, ts_per
),
sums AS (
    SELECT
        survey, year, species, m.trawl, h.ts_per,
        bool_or(m.is_group) AS is_group,
        fsum(h.fish_measured) AS fish_measured,
        known_sum(m.factor * h.sample_mass_g) AS sample_mass_g,
        fsum(m.factor * h.curve_mass_g) AS curve_mass_g,
        fsum(m.factor * h.volume_cm3) AS volume_cm3,
        fsum(m.factor * h.recruit_mass_g) AS recruit_mass_g,
        fsum(m.factor * h.total_backscatter) AS total_backscatter,
        fsum(m.factor * h.recruit_backscatter) AS recruit_backscatter,
        arg_min(h.first_file, (h.first_file, h.first_row)) AS first_file,
        arg_min(h.first_row, (h.first_file, h.first_row)) AS first_row
    FROM survey.trawl_member AS m
    JOIN hauls AS h USING (survey, year, species, haul)
    GROUP BY survey, year, species, m.trawl, h.ts_per
)
SELECT
    survey,
    year,
    species,
    trawl,
    fish_measured, -- Fish measured.
    sample_mass_g, -- Their mass, as given or else from the weight curve.
    curve_mass_g, -- Their mass by the survey weight curve.
    sample_mass_g / volume_cm3 AS condition_g_cm3, -- Their mass over the sum of their lengths cubed.
    total_backscatter / CASE ts_per
        WHEN 'kg' THEN fish_measured
        WHEN 'fish' THEN sample_mass_g / 1000
    END AS cross_section_m2_kg, -- Backscattering cross-section of a kg of these fish.
    recruit_backscatter / total_backscatter AS recruit_backscatter_share, -- Share of backscatter below the cut-off.
    recruit_mass_g / curve_mass_g AS recruit_mass_share, -- Share of mass below the cut-off.
    first_file AS source_file, -- File that holds the trawl.
    first_row AS source_row, -- Its first row there.
    is_group -- Whether it is a group of trawl_groups.
FROM sums
