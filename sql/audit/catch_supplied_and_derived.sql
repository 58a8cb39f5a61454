-- Where a catch series is both supplied and derived, how the two compare. Over 1% apart is a warning.
-- severity: warning
WITH series AS (
    SELECT 'tonnes' AS quantity, source, species, format('{}-{:02d}', year, month) AS period, tonnes AS amount
    FROM catch.candidate_tonnes
    UNION ALL
    SELECT 'numbers of fish', source, species, format('{}-{:02d}', year, month), numbers
    FROM catch.candidate_length
    UNION ALL
    SELECT format('billions at age {}', least(age, 1)), source, species, format('{}', year), numbers_billion
    FROM catch.candidate_at_age
    WHERE area = 'all'
    UNION ALL
    SELECT 'billions before the survey', source, species, format('{}', year), numbers_billion
    FROM catch.candidate_before_survey
),

compared AS (
    SELECT
        quantity, species, period,
        exact_sum(CASE WHEN source = 'supplied' THEN amount END) AS supplied,
        exact_sum(CASE WHEN source = 'derived' THEN amount END) AS derived,
        coalesce(abs(supplied - derived) / nullif(greatest(supplied, derived), 0), 0) AS gap
    FROM series
    GROUP BY quantity, species, period
    HAVING count(DISTINCT source) = 2
)

SELECT
    format('{} {}', species, quantity) AS subject,
    concat(
        format(
            'The {} catch in {} is both supplied and derived; the {} one is used. They differ by over 1% in {} of {} periods',
            species, quantity, rules.prefer, count_if(gap > 0.01), count(*)
        ),
        CASE WHEN max(gap) > 0.01 THEN arg_max(
            format(', most in {}: {:.6g} supplied and {:.6g} derived', period, supplied, derived), (gap, period)
        ) END,
        '.'
    ) AS message,
    CASE WHEN max(gap) > 0.01 THEN 'warning' ELSE 'notice' END AS severity
FROM compared
CROSS JOIN setting.catch AS rules
GROUP BY species, quantity, rules.prefer
