-- Samples that are not used, and why. Past a set number for one reason, the rest are counted.
-- severity: warning
WITH numbered AS (
    SELECT
        sample.sample_id, sample.species, sample.source_file, sample.source_row, sample.exclusion,
        sample.sample_mass_g, sample.expected_mass_g,
        row_number() OVER (PARTITION BY sample.exclusion ORDER BY sample.sample_no)
            <= rules.findings_listed AS is_listed
    FROM catch.sample AS sample
    CROSS JOIN setting.catch AS rules
    WHERE sample.exclusion IS NOT NULL
)

SELECT
    format('sample {} {}', sample_id, species) AS subject,
    concat(
        format('Sample {} of {} ({}, row {}) is excluded: {}', sample_id, species, source_file, source_row, exclusion),
        CASE WHEN exclusion LIKE '%expected mass' THEN format(' ({:,.0f} g against {:,.0f} g)', sample_mass_g, expected_mass_g) END,
        '.'
    ) AS message
FROM numbered
WHERE is_listed
UNION ALL
SELECT 'samples', format('{:,} more samples are excluded for the reason "{}"; catch.sample lists them all.', count(*), exclusion)
FROM numbered
WHERE NOT is_listed
GROUP BY exclusion
