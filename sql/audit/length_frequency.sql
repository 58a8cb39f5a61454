-- Length frequencies at odds with their fellows: in wider classes, with one class swollen or astray, or with
-- a mass that is not that of their own fish. They are used as they stand unless they are excluded.
-- severity: warning
WITH frequencies AS (
    SELECT
        f.*,
        if(is_sample, if(input = 'trawl_lengths', 'trawl ', 'sample '), 'the ') || name AS called,
        if(input = 'trawl_lengths', s.survey_weight_a + s.survey_weight_b, s.catch_weight_a + s.catch_weight_b) IS NOT NULL AS has_curve,
        s.length_step_cm, usual.condition_g_cm3 AS usual_g_cm3
    FROM screen.frequency AS f
    LEFT JOIN input.species AS s USING (species)
    LEFT JOIN (
        SELECT input, species, median(condition_g_cm3) AS condition_g_cm3
        FROM screen.frequency
        GROUP BY input, species
        HAVING count(condition_g_cm3) >= (SELECT fewest_compared FROM setting.checks)
    ) AS usual USING (input, species)
),

doubts AS (
    SELECT
        species, year, source_file, source_row, 'classes' AS doubt,
        format(
            '{} has {} in {} length classes, no two of them neighbours, so it seems to be in classes wider than length_step_cm ({} cm). '
            || 'That gives a saw-toothed frequency; put all lengths in one set of classes.', called, species, classes, length_step_cm) AS detail
    FROM frequencies
    CROSS JOIN setting.checks AS rules
    WHERE NOT has_adjacent_classes AND classes >= rules.fewest_compared - 1 AND (NOT is_sample OR fish >= rules.fewest_compared * classes)
    UNION ALL
    SELECT
        species, year, source_file, fullest_row, 'count',
        format('one length class of {} in {} holds {}, and no other over {}. Look for {}.', species, called, rounded(fullest), rounded(next_fullest), slip_behind(true))
    FROM frequencies
    CROSS JOIN setting.checks AS rules
    WHERE classes >= if(is_sample, 3, rules.fewest_compared)
        AND fullest > if(is_sample, rules.outlier_factor * greatest(next_fullest, rules.fewest_compared), rules.series_factor * next_fullest)
    UNION ALL
    SELECT
        species, year, source_file, furthest_row, 'length',
        format('{} has {} of {:g} cm, far from its other lengths. Look for {}.', called, species, furthest_cm, slip_behind(gap_above >= gap_below))
    FROM frequencies
    CROSS JOIN setting.checks AS rules
    WHERE is_sample AND classes >= 3 AND greatest(gap_below, gap_above) > rules.size_factor
    UNION ALL
    SELECT
        species, year, source_file, source_row, 'mass',
        format(
            'the {} of {} weigh {} g, which is {} times what their lengths weigh in other samples. Check the unit, the counts, and that the mass is of the measured fish alone.',
            species, called, rounded(sample_mass_g), rounded(condition_g_cm3 / usual_g_cm3))
    FROM frequencies
    CROSS JOIN setting.checks AS rules
    WHERE NOT has_curve AND sample_mass_g > 0
        AND condition_g_cm3 NOT BETWEEN usual_g_cm3 / rules.condition_factor AND usual_g_cm3 * rules.condition_factor
    UNION ALL
    -- Two species may weigh the same by chance, and then each has its usual condition.
    SELECT
        unnest(list(species)), max(year), min(source_file), min(source_row), 'bucket',
        format(
            '{} gives the same {} g for {}, which looks like the mass of the whole bucket. Give each species the mass of its own measured fish.',
            called, rounded(sample_mass_g), string_agg(species, ' and ' ORDER BY species))
    FROM frequencies
    CROSS JOIN setting.catch AS rules
    WHERE sample_mass_g > 0
    GROUP BY input, called, sample_mass_g
    HAVING count(*) > 1 AND NOT bool_and(coalesce(abs(condition_g_cm3 / usual_g_cm3 - 1) <= rules.mass_tolerance, false))
),

distinct_doubts AS (
    SELECT string_agg(species, ' ' ORDER BY species) AS species, year, source_file, source_row, doubt, detail FROM doubts GROUP BY ALL
)

SELECT
    concat_ws(' ', species, 'lengths', year) AS subject,
    format('{}, row {}: {}', source_file, min(source_row), arg_min(detail, (source_row, detail)))
    || if(count(*) > 1, format(' All such: {}.', row_list(source_row)), '') AS message
FROM distinct_doubts
GROUP BY species, year, source_file, doubt
