-- Intervals that hold fish but have no trawl to turn their echoes into tonnes and lengths.
-- severity: error
WITH unusable AS (
    SELECT
        survey, year, species, trawl, i.source_file, i.source_row,
        CASE
            WHEN trawl IS NULL THEN 'names no trawl. Name the trawl that stands for it.'
            WHEN species NOT IN (SELECT species FROM input.species)
                THEN 'the species input has no row for it.'
            WHEN t.fish_measured IS NULL AND (survey, year, trawl) IN (
                SELECT (g.survey, g.year, g.trawl_group) FROM input.trawl_groups AS g
            ) THEN format(
                'names the group "{}", in which no haul with a weight has measured {}.', trawl, species)
            WHEN t.fish_measured IS NULL THEN format(
                'names trawl {}, which has no measured {} in trawl_lengths.', trawl, species)
            WHEN t.sample_mass_g IS NULL THEN format(
                'names trawl {}, which has no sample_mass_g. Give it, or give survey_weight_a '
                || 'and survey_weight_b in the species input, or weighed fish to fit them to.', trawl)
            WHEN i.nasc IS NOT NULL AND t.cross_section_m2_kg IS NULL
                THEN 'gives nasc, which needs ts_per, ts_slope and ts_intercept in the species input.'
        END AS fault
    FROM input.acoustic_intervals AS i
    LEFT JOIN survey.trawl AS t USING (survey, year, species, trawl)
    WHERE coalesce(i.nasc, i.density_g_m2) > 0 AND fault IS NOT NULL
)
SELECT
    concat_ws(' ', species, survey, year, trawl) AS subject,
    format('{}, {}: the interval holds {} but {}',
        source_file, row_list(source_row), species, fault) AS message
FROM unusable
GROUP BY survey, year, species, trawl, source_file, fault
