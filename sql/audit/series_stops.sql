-- Series that stop or skip, by area, fleet or age, having been recorded steadily until then.
-- severity: warning
WITH counted AS (
    SELECT
        *,
        count_if(is_present) OVER (series ORDER BY year) AS present_so_far,
        count(*) OVER (series ORDER BY year) AS expected_so_far,
        count_if(is_present) OVER series AS present,
        avg(is_present::INTEGER) OVER series AS completeness,
        bool_and(is_present) FILTER (part = '') OVER (PARTITION BY quantity, species, year) AS has_whole
    FROM screen.presence
    WINDOW series AS (PARTITION BY quantity, species, part)
),

gaps AS (
    SELECT quantity, input, species, part, min(year) AS first_year, max(year) AS last_year
    FROM counted
    CROSS JOIN setting.checks AS rules
    WHERE NOT is_present AND (part = '' OR has_whole)
    GROUP BY quantity, input, species, part, present_so_far, present, completeness, rules.complete_share, rules.established_years
    HAVING completeness >= rules.complete_share
        OR present_so_far >= greatest(rules.established_years, rules.complete_share * (min(expected_so_far) - 1))
        -- A lone year long before the rest is likely to be mistyped.
        OR present_so_far = 1 AND count(*) > present AND present > rules.established_years
),

files AS (SELECT input, min(file) AS file FROM meta.input_file GROUP BY input)

SELECT
    concat_ws(' ', species, quantity, nullif(part, ''), first_year, nullif(last_year, first_year)) AS subject,
    concat(
        coalesce(file || ': there', 'There'),
        format(' is no {} for {}, unlike in other years. ',
            concat_ws(' ', species, quantity, '(' || nullif(part, '') || ')'), concat_ws(' to ', first_year, nullif(last_year, first_year))),
        if(starts_with(quantity, 'catch'),
            'An assessment takes it as zero. Add the rows, or give 0 if none were caught.',
            'Look for lost or mislabelled rows.')
    ) AS message
FROM gaps
LEFT JOIN files USING (input)
UNION ALL
SELECT
    concat_ws(' ', species, area, fleet, year(first_month), nullif(year(last_month), year(first_month))),
    format(
        '{} {} catch ({} {}) is recorded {}, unlike in other years. An assessment takes it as zero. Add the rows, or give 0 t for months without fishing.',
        coalesce(place || ': after this row, no', 'No'), species, area, fleet,
        if(first_month = last_month, 'for ', 'from ' || strftime(first_month, '%B %Y') || ' to ') || strftime(last_month, '%B %Y'))
FROM screen.catch_break AS break
WHERE is_suspect AND NOT EXISTS (
    -- Those that catch_gap reports.
    SELECT 1 FROM catch.gap AS gap
    WHERE gap.is_suspect AND gap.species = break.species AND gap.area = break.area
        AND gap.first_month <= break.first_month AND gap.last_month >= break.last_month
)
