-- Loaded rows that no result reads. One that looks like a slip is a warning; screen.unused_row lists all.
-- severity: notice
WITH known AS (
    SELECT 'survey' AS label_of, survey AS known, 1e9 AS uses FROM screen.survey_in_use
    UNION ALL
    SELECT 'survey', survey, count(DISTINCT year) FROM survey.estimate GROUP BY survey
    UNION ALL
    SELECT 'season', unnest([sardine_season, anchovy_season, 'additional']), 1e9 FROM setting.advice
    UNION ALL
    SELECT 'reader', unnest(readers), 1e9 FROM survey.species
),

labels AS (
    SELECT label_of, label, count(DISTINCT year) AS uses FROM screen.unused_row GROUP BY label_of, label
),

suggested AS (
    SELECT label_of, label, arg_min(known, (damerau_levenshtein(label, known), known)) AS meant
    FROM labels
    JOIN known USING (label_of)
    WHERE resembles(label, known) AND known.uses > labels.uses
        AND (label_of <> 'reader' OR length(known) > 3)
    GROUP BY label_of, label
),

judged AS (
    SELECT *, is_odd OR meant IS NOT NULL AS is_slip FROM screen.unused_row LEFT JOIN suggested USING (label_of, label)
)

SELECT
    concat_ws(' ', species, label, year) AS subject,
    concat(
        format('{}, {}: {} is not used, as {}.', source_file, row_list(source_row),
            concat_ws(' ', label_of || ' "' || label || '" of', species, 'in ' || year), reason),
        ' Did you mean ' || meant || '?'
    ) AS message,
    'warning' AS severity
FROM judged
WHERE is_slip
GROUP BY source_file, species, year, label_of, label, reason, meant
UNION ALL
SELECT
    input,
    format('{}, {}: not used, as {}{}.', source_file, row_list(source_row), reason,
        if(count(label) = 0, '', format(' ({}{})', array_to_string(list_sort(list(DISTINCT label))[:3], ', '), if(count(DISTINCT label) > 3, ' and others', '')))),
    'notice'
FROM judged
WHERE NOT is_slip
GROUP BY input, source_file, reason
