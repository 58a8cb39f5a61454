-- Figures whose size suggests a wrong unit or a slipped digit. They are used as they stand.
-- severity: warning
WITH catches AS (
    SELECT species, year, exact_sum(tonnes) AS amount, 't' AS unit FROM catch.annual GROUP BY ALL
    UNION ALL
    SELECT species, year, exact_sum(numbers_billion), 'billion fish' FROM input.catch_at_age GROUP BY ALL
),

ranked AS (
    SELECT *, lead(amount) OVER (PARTITION BY species, unit ORDER BY amount DESC, year) AS next_largest
    FROM catches
    QUALIFY count(*) OVER (PARTITION BY species, unit) >= 8 AND amount = max(amount) OVER (PARTITION BY species, unit)
),

surveys AS (
    SELECT species, survey, year, biomass_t, median(biomass_t) OVER (PARTITION BY species, survey) AS usual_t
    FROM survey.estimate
    WHERE area = 'all' AND biomass_t > 0
),

lengths AS (
    SELECT source_file, species, length_cm, numbers AS fish FROM input.survey_length
    UNION ALL
    SELECT source_file, species, length_cm, count FROM input.otoliths
)

SELECT
    concat_ws(' ', species, 'catch', year) AS subject,
    format('The {} catch of {}, {:,.0f} {}, is {:.1f} times that of any other year. Check its units.',
        species, year, amount, unit, amount / next_largest) AS message
FROM ranked
WHERE amount > 3 * next_largest AND next_largest > 0
UNION ALL
SELECT
    concat_ws(' ', species, survey, year),
    format('The {} biomass in the {} survey of {} is {:,.0f} t, against a median of {:,.0f} t. Check its units.',
        species, survey, year, biomass_t, usual_t)
FROM surveys
WHERE biomass_t NOT BETWEEN usual_t / 100 AND usual_t * 100
UNION ALL
SELECT
    concat_ws(' ', species, season, 'TAC', year),
    format('{}, row {}: the {} TAC for {} is {} t, which looks like thousands of tonnes.',
        source_file, source_row, species, year, tonnes)
FROM input.tac_history
WHERE tonnes > 0 AND tonnes < 1000
UNION ALL
SELECT
    concat_ws(' ', species, source_file),
    format('{}: its {} average {:.0f} cm, which is over catch.max_length_cm and looks like millimetres.',
        source_file, species, exact_sum(fish * length_cm) / exact_sum(fish))
FROM lengths
CROSS JOIN setting.catch AS rules
GROUP BY source_file, species, rules.max_length_cm
HAVING exact_sum(fish * length_cm) > rules.max_length_cm * exact_sum(fish)
