-- Loaded rows that no result reads, and why. Samples, throws and whole keys have their own audits.
-- grain: source_file, source_row, input, species, year, label, reason
WITH totals AS (
    SELECT 'catch_before_survey' AS input, species, area, year, '' AS period, source_file, source_row FROM input.catch_before_survey
    UNION ALL
    SELECT 'recruit_survey', species, area, year, '', source_file, source_row FROM input.recruit_survey
    UNION ALL
    SELECT 'catch_length_proportions', species, area, year, quarter::VARCHAR, source_file, source_row FROM input.catch_length_proportions
    UNION ALL
    SELECT 'catch_tonnes', species, area, year, coalesce(fleet, 'directed') || month, source_file, source_row FROM input.catch_tonnes
    UNION ALL
    SELECT 'catch_length', species, area, year, coalesce(fleet, 'directed') || month, source_file, source_row FROM input.catch_length
),

unused AS (
    SELECT input, species, year, label_of, label, reason, is_odd, source_file, source_row FROM screen.unused_survey_row
    UNION ALL
    SELECT 'tac_history', species, year, 'season', season, 'the rule reads no TAC of this season',
        season <> 'additional' AND species IN ('sardine', 'anchovy'), source_file, source_row
    FROM input.tac_history
    CROSS JOIN (SELECT sardine_season, anchovy_season FROM setting.advice)
    WHERE season IS DISTINCT FROM CASE species WHEN 'sardine' THEN sardine_season WHEN 'anchovy' THEN anchovy_season END
    UNION ALL
    SELECT input, species, year, NULL, NULL, 'the coasts are given too, and are used', false, source_file, source_row
    FROM totals
    QUALIFY area = 'all' AND bool_or(area <> 'all') OVER (PARTITION BY input, species, year, period)
    UNION ALL
    SELECT 'catch_before_survey', species, year, NULL, NULL, 'that year has no recruit estimate', false, source_file, source_row
    FROM input.catch_before_survey
    ANTI JOIN survey.recruits USING (species, year)
    UNION ALL
    SELECT 'skipper_part_month', species, s.year, NULL, NULL, 'no recruit survey started in that month', true, source_file, source_row
    FROM input.skipper_part_month AS s
    ANTI JOIN survey.timing AS t ON s.year = t.year AND s.month = month(t.start_date)
    UNION ALL
    SELECT 'catch_length_proportions', species, year, NULL, NULL, 'that quarter has no catch in tonnes', true, source_file, source_row
    FROM input.catch_length_proportions
    ANTI JOIN catch.quarterly USING (species, year, quarter)
    WHERE species IN (SELECT species FROM catch.quarterly)
    UNION ALL
    SELECT 'parasite_counts', species, year, NULL, NULL, 'no assessment of this species reads parasites', true, source_file, source_row
    FROM input.parasite_counts
    WHERE species <> 'sardine' AND species NOT IN (SELECT name FROM setting.assessment_stocks)
    UNION ALL
    SELECT 'spcomp', species, NULL, NULL, NULL, 'lfreq has no sample of that name', false, source_file, source_row
    FROM input.spcomp
    ANTI JOIN catch.measured_sample USING (sample_id)
)

SELECT DISTINCT
    source_file,
    source_row,
    input,
    species,
    year,
    label_of,
    label,
    reason,
    is_odd
FROM unused
