-- Survey weight curves that were fitted to weighed fish, or that could not be.
-- severity: notice
SELECT
    species AS subject,
    format('The survey weight curve of {}, g = {:.4g} × cm^{:.3f}, was fitted to {} weighed fish '
        || 'of {:g} to {:g} cm.', species, weight_a, weight_b, fish_fitted, shortest_cm, longest_cm)
    || if(fish_fitted < fish_weighed, format(' Left out, as over three times too heavy or too '
        || 'light: {}.', fish_weighed - fish_fitted), '')
    || if(fish_fitted < 30, ' That is few: give survey_weight_a and survey_weight_b if you can.', '')
        AS message,
    if(fish_fitted < 30, 'warning', 'notice') AS severity
FROM survey.weight_curve
WHERE is_used
UNION ALL
SELECT
    species,
    format('The {} weighed {} give no weight curve: {}.', fish_weighed, species, CASE
        WHEN weight_b IS NULL THEN 'they are of one length class'
        WHEN weight_b NOT BETWEEN 2 AND 4 THEN format('its exponent would be {:.2f}', weight_b)
        ELSE 'fish of their lengths cannot have such weights. Check the units'
    END),
    'warning'
FROM survey.weight_curve
WHERE is_needed AND NOT is_used
