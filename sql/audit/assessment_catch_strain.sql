-- Catches that hold a sardine fit's stock up: only a penalty keeps it large enough to yield them.
-- severity: warning
SELECT
    concat_ws(' ', species || '/' || run, area, year) AS subject,
    format(
        'In the fit {}/{}, the catch ({}) of {} takes {:.0f}% of an age in one quarter, so that '
        || 'catch, and not the surveys, sets the size of the stock then.',
        species, run, area, year, 100 * max(largest_share)
    ) AS message
FROM assessment.modelled_catch
WHERE penalised
GROUP BY run, species, area, year
