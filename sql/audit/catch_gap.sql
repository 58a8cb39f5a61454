-- Months that seem to be missing from the catch, as when a survey is added without its year's catch.
-- severity: warning
SELECT
    concat_ws(' ', species, area, year(first_month), nullif(year(last_month), year(first_month))) AS subject,
    format(
        'No {} catch ({}) is recorded from {}, so an assessment takes it as zero. Add it, or give 0 t for months without fishing.',
        species, area, period
    ) AS message
FROM catch.gap
WHERE is_suspect
