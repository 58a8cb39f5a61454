-- Landings that are kept despite a doubt. Past a set number of one kind, the rest are counted.
-- severity: warning
WITH numbered AS (
    SELECT
        flags.flag, flags.landing_id, flags.source_file, flags.source_row, flags.detail,
        CASE WHEN flags.flag IN ('inferred_place', 'composition') THEN 'notice' ELSE 'warning' END AS severity,
        row_number() OVER (PARTITION BY flags.flag ORDER BY flags.landing_id, flags.source_row)
            <= rules.findings_listed AS is_listed
    FROM catch.flag AS flags
    CROSS JOIN setting.catch AS rules
)

SELECT
    'landing ' || landing_id AS subject,
    format('Landing {} ({}, row {}): {}', landing_id, source_file, source_row, detail) AS message,
    severity
FROM numbered
WHERE is_listed
UNION ALL
SELECT flag, format('{:,} more landings have the flag {}; catch.flag lists them all.', count(*), flag), severity
FROM numbered
WHERE NOT is_listed
GROUP BY flag, severity
