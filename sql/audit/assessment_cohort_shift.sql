-- A cohort shifted by over half a year has the lengths of its neighbour, and may be mistaken for it.
-- severity: warning
SELECT
    concat_ws(' ', species || '/' || run, year) AS subject,
    format(
        'In the fit {}/{}, growth of {} is shifted by {:+.2f} years against the median, so two cohorts '
        || 'may have been confused. Compare jittered starts (agulhas diagnose).',
        species, run, year, estimate - median(estimate) OVER fit
    ) AS message
FROM assessment.series
WHERE quantity = 't0_shift_years'
WINDOW fit AS (PARTITION BY run, species)
QUALIFY abs(estimate - median(estimate) OVER fit) > 0.5
