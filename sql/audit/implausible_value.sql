-- Amounts outside their plausible range, likely codes for a missing value, and plus groups that
-- are read as one age. They are used as they stand.
-- severity: warning
WITH grouped AS (
    SELECT
        source_file, column_name, species, year, doubt, range_name, lowest, highest,
        value = 0 AS is_zero, row_list(source_row) AS listed_rows,
        min(value) AS least_value, max(value) AS greatest_value
    FROM meta.doubtful_value
    GROUP BY ALL
)

SELECT
    concat_ws(' ', species, column_name, year) AS subject,
    concat(
        format('{}, {}: {}', source_file, listed_rows, concat_ws(' ', column_name, 'of ' || species, 'in ' || year)),
        format(' is {:.10g}', least_value),
        CASE WHEN greatest_value > least_value THEN format(' to {:.10g}', greatest_value) END,
        CASE
            WHEN doubt = 'plus_group' THEN '+, which is read as exactly that age, since the plus group is older. '
                || format('Give the true ages, or group all from that age (for otoliths, with survey.species.{}.plus_age).', species)
            WHEN doubt = 'placeholder' THEN ', which looks like a code for a missing value.'
            WHEN is_zero THEN ', which looks like a placeholder. Leave an unknown value blank.'
            ELSE format(
                ', outside the plausible {:.10g} to {:.10g}. It looks like {}; if it is real, widen {} under [{}].',
                lowest, highest, slip_behind(doubt = 'large'), range_name,
                coalesce('checks.species.' || species, 'checks.ranges')
            )
        END
    ) AS message
FROM grouped
