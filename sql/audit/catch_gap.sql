-- Months that seem to be missing from the catch, as when a survey is added without its year's catch.
-- severity: warning
SELECT
    concat_ws(' ', species, area, year(first_month), nullif(year(last_month), year(first_month))) AS subject,
    format(
        'No {} catch ({}) is recorded from {} to {}, so an assessment takes it as zero. Add it, or give 0 t for months without fishing.',
        species, area, strftime(first_month, '%B %Y'), strftime(last_month, '%B %Y')
    ) AS message
FROM catch.gap
WHERE is_suspect
