-- Biomass and numbers of each revised survey, in its finest areas.
-- With constant energy the blend's cross-section is the same in all strata of an area, so their
-- energies add. A survey without raw records takes its energy from its own length frequency.
-- grain: revision, area
WITH classes AS (
    SELECT
        b.revision, b.area, b.proportion, b.survey_proportion, b.commercial_proportion, s.ts_per,
        b.length_cm + s.length_step_cm / 2 AS midpoint_cm,
        s.survey_weight_a * midpoint_cm ** s.survey_weight_b AS weight_g,
        backscatter_at(midpoint_cm * s.total_length_ratio, s.ts_slope, s.ts_intercept) AS backscatter
    FROM survey.blended_length AS b
    JOIN setting.survey_revisions AS r ON r.name = b.revision
    JOIN survey.species AS s ON s.species = r.species
),
changes AS (
    -- Ratios of the blend to the survey, so that the survey's own condition factor carries over.
    SELECT
        revision, area,
        count(commercial_proportion) > 0 AS is_blended,
        fsum(proportion * weight_g) / fsum(survey_proportion * weight_g) AS weight_ratio,
        fsum(proportion * backscatter) AS blend_backscatter,
        fsum(survey_proportion * backscatter) AS survey_backscatter,
        ts_per
    FROM classes
    GROUP BY revision, area, ts_per
),
originals AS (
    SELECT survey, year, species, area, e.biomass_t, e.cv, e.source, fsum(l.numbers) AS numbers
    FROM survey.estimate AS e
    LEFT JOIN survey.length AS l USING (survey, year, species, area)
    GROUP BY survey, year, species, area, e.biomass_t, e.cv, e.source
),
cross_sections AS (
    SELECT
        r.name AS revision, survey, year, species, o.area, r.method, r.factor,
        o.biomass_t, o.cv, o.numbers, c.is_blended, c.weight_ratio, a.cross_section_cv,
        o.source = 'derived' AS has_strata,
        CASE c.ts_per WHEN 'kg' THEN 1 WHEN 'fish' THEN o.biomass_t * 1000 / o.numbers END AS unit_kg,
        c.blend_backscatter / nullif(unit_kg * if(c.ts_per = 'fish', c.weight_ratio, 1), 0)
            AS blend_m2_kg,
        if(has_strata, a.cross_section_m2, o.biomass_t * 1000 * c.survey_backscatter / nullif(unit_kg, 0))
            AS energy_m2
    FROM setting.survey_revisions AS r
    JOIN originals AS o USING (survey, year, species)
    LEFT JOIN survey.acoustic_estimate AS a USING (survey, year, species, area)
    LEFT JOIN changes AS c ON c.revision = r.name AND c.area = o.area
    QUALIFY (o.area = 'all') = coalesce(
        bool_and(c.area = 'all') OVER (PARTITION BY r.name),
        bool_and(o.area = 'all') OVER (PARTITION BY r.name)
    )
)
SELECT
    revision, -- Name of the revision in the settings.
    method,
    survey,
    year,
    species,
    area,
    coalesce(is_blended, false) AS is_blended, -- Whether there were both survey and commercial lengths to blend.
    biomass_t AS original_biomass_t, -- Biomass before the revision.
    numbers AS original_numbers, -- Fish before the revision.
    CASE
        WHEN method = 'factor' THEN biomass_t * factor
        WHEN is_blended AND biomass_t > 0 THEN energy_m2 / blend_m2_kg / 1000
        ELSE biomass_t
    END AS revised_biomass_t, -- Biomass after it.
    numbers * revised_biomass_t / nullif(biomass_t, 0) / weight_ratio AS revised_numbers, -- Fish after it.
    if(method = 'constant_energy' AND is_blended AND has_strata, cross_section_cv, cv) AS cv -- CV of the revised biomass.
FROM cross_sections
