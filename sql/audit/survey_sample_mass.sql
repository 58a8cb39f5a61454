-- Trawl samples far lighter or heavier than their lengths imply; numbers scale with this mass.
-- severity: warning
SELECT
    concat_ws(' ', t.species, t.survey, t.year, t.trawl) AS subject,
    format('{}, row {}: the {} of trawl {} weigh {:,.0f} g, where the survey weight curve gives '
        || '{:,.0f} g. Check the unit, and that the mass is of the measured fish alone.',
        t.source_file, t.source_row, t.species, t.trawl, t.sample_mass_g, t.curve_mass_g) AS message
FROM survey.trawl AS t
CROSS JOIN setting.survey AS o
WHERE NOT t.is_group AND abs(t.sample_mass_g / t.curve_mass_g - 1) > o.sample_mass_tolerance
UNION ALL
SELECT
    concat_ws(' ', species, survey, year, trawl),
    format('{}, row {}: the {} of trawl {} weigh {} g, which fish of their lengths cannot. Check the unit.',
        source_file, source_row, species, trawl, t.sample_mass_g)
FROM survey.trawl AS t
LEFT JOIN setting.checks_species AS own ON species = own.name
CROSS JOIN setting.checks_ranges AS general
WHERE NOT is_group AND curve_mass_g IS NULL
    AND is_outside(t.condition_g_cm3, coalesce(own.condition_g_cm3, general.condition_g_cm3))
