-- Catch that cannot be counted by length or by age, or only by an assumption.
-- severity: warning
WITH incomplete AS (
    SELECT species, lacks, fishing_year, count(DISTINCT month) AS months
    FROM catch.incomplete_month
    GROUP BY species, lacks, fishing_year
)

SELECT
    species AS subject,
    format(
        '{} has {} in {} of its months, in the fishing years {}. {}',
        species,
        CASE lacks
            WHEN 'cutoff' THEN 'lengths but no cut-off'
            WHEN 'landings' THEN 'landing sheets far from the supplied tonnage'
            ELSE 'tonnage but no length frequency'
        END,
        sum(months), year_ranges(list_sort(list(fishing_year))),
        CASE lacks
            WHEN 'cutoff' THEN 'Those years are not split into juveniles and adults; add them to recruit_cutoffs.'
            ELSE 'No numbers are derived for the quarters and years that hold them.'
        END
    ) AS message,
    'warning' AS severity
FROM incomplete
GROUP BY species, lacks
UNION ALL
SELECT
    format('{} {}', period.species, period.year),
    format(
        'The catch of {} in {} is known only for the whole month and skipper_part_month has no share, so {:.0f}% of it, the share of the days, counts as taken before the survey.',
        period.species, strftime(period.survey_month, '%B %Y'), 100 * period.part_month_share
    ),
    'warning'
FROM catch.survey_window AS period
SEMI JOIN catch.monthly_length AS fish
    ON period.species = fish.species AND period.survey_month = make_date(fish.year, fish.month, 1)
    AND fish.source = 'supplied'
SEMI JOIN catch.before_survey AS used
    ON period.species = used.species AND period.year = used.year AND used.source = 'derived'
WHERE NOT period.from_skippers AND period.part_month_share > 0
UNION ALL
SELECT
    species,
    format(
        '{} has tonnage but no supplied frequency in {} of its months, and a former month''s is scaled; catch.frequency_gap lists them.',
        species, count(DISTINCT (year, month))
    ),
    'notice'
FROM catch.frequency_gap
WHERE borrowed_month IS NOT NULL
GROUP BY species
UNION ALL
SELECT DISTINCT
    fish.species,
    format('size_fleets_from_year regroups {0} bycatch by total length, so the table of species must give a total_length_ratio for {0}.', fish.species),
    'error'
FROM catch.model_length AS fish
JOIN setting.catch AS rules ON fish.species = rules.juvenile_species AND fish.fishing_year >= rules.size_fleets_from_year
ANTI JOIN input.species AS listed ON fish.species = listed.species AND listed.total_length_ratio IS NOT NULL
WHERE fish.landed_fleet <> 'directed'
