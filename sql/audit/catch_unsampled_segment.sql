-- Segments, such as a gear, that land a species and have no sample of it, or that are left blank.
-- severity: warning
WITH sampled AS (
    SELECT species, list(DISTINCT segment ORDER BY segment) AS segments
    FROM catch.cell
    WHERE segment IS NOT NULL
    GROUP BY species
),

landed AS (
    SELECT species, segment, exact_sum(tonnes) AS tonnes
    FROM catch.pool_tonnes
    WHERE segment IS NOT NULL AND tonnes > 0
    GROUP BY species, segment
)

SELECT
    format('{} {}', species, segment) AS subject,
    format('{:,.1f} t of {} were landed with {}', tonnes, species, segment) || CASE
        WHEN list_contains(segments, segment) THEN '. A blank matches the samples that are blank too.'
        ELSE format(
            ', which no kept sample has. The samples have: {}{}. If the files code one thing in two ways, say so in [inputs.codes].',
            array_to_string(segments[:6], '; '), if(len(segments) > 6, ' and more', '')
        )
    END AS message
FROM landed
JOIN sampled USING (species)
WHERE NOT list_contains(segments, segment) OR regexp_matches(segment, '(^|, )no ')
