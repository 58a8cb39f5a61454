-- Cut-offs that depart from their rule, or from the recruit survey's in the month of the survey.
-- A fixed table is expected to be adjusted to the surveys; a rule that follows them is not.
-- severity: warning
WITH departures AS (
    SELECT
        cutoff.species, cutoff.year, cutoff.month, cutoff.cutoff_cm, cutoff.rule_cm,
        override.source_file, override.source_row,
        rule.cutoff_cm IS NOT NULL AND NOT rule.follow_recruit_survey AS is_fixed
    FROM catch.cutoff AS cutoff
    JOIN input.cutoff_overrides AS override
        ON cutoff.species = override.species AND cutoff.year = override.year AND cutoff.month = override.month
    JOIN setting.catch_species AS rule ON cutoff.species = rule.name
    WHERE cutoff.cutoff_cm <> cutoff.rule_cm
)

SELECT
    format('{} {}-{:02d}', species, year, month) AS subject,
    format(
        'The {} cut-off for {} is {} cm ({}, row {}) where the rule gives {} cm.',
        species, month_name(year, month), cutoff_cm, source_file, source_row, rule_cm
    ) AS message,
    'warning' AS severity
FROM departures
WHERE NOT is_fixed
UNION ALL
SELECT
    species,
    format(
        'Overrides replace the fixed {} cut-off in {} of the months from {} to {}, by up to {} cm.',
        species, count(*), min(year), max(year), round(max(abs(cutoff_cm - rule_cm)), 6)
    ),
    'notice'
FROM departures
WHERE is_fixed
GROUP BY species
UNION ALL
SELECT
    format('{} {}-{:02d}', cutoff.species, cutoff.year, cutoff.month),
    format(
        'The recruit survey that started in {} split {} at {} cm ({}, row {}), but that month''s catch is split at {} cm.',
        month_name(cutoff.year, cutoff.month), cutoff.species, recruits.cutoff_cm, recruits.source_file,
        recruits.source_row, cutoff.cutoff_cm
    ),
    'notice'
FROM survey.timing AS timing
JOIN input.recruit_cutoffs AS recruits ON timing.year = recruits.year
JOIN catch.cutoff AS cutoff
    ON recruits.species = cutoff.species
    AND year(timing.start_date) = cutoff.year AND month(timing.start_date) = cutoff.month
WHERE cutoff.cutoff_cm <> round(recruits.cutoff_cm, 6)
UNION ALL
SELECT
    format('{} {}', recruits.species, recruits.year),
    format(
        'The {} cut-offs of {} cannot follow the recruit survey''s ({}, row {}), as recruit_survey_dates has no date for it; the fixed ones are used.',
        recruits.species, recruits.year, recruits.source_file, recruits.source_row
    ),
    'warning'
FROM input.recruit_cutoffs AS recruits
JOIN setting.catch_species AS rule ON recruits.species = rule.name
ANTI JOIN survey.timing AS timing ON recruits.year = timing.year
WHERE rule.follow_recruit_survey
