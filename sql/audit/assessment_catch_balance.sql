-- A sardine fit must remove the catch that the database holds, in the unit that it was given.
-- severity: warning
WITH recorded AS (
    SELECT
        species, area, year, quarter, 'tonnes' AS given_in, tonnes AS amount,
        CASE WHEN fleet = 'anchovy_bycatch' THEN fleet ELSE 'directed' END AS fishery
    FROM catch.quarterly
    UNION ALL
    SELECT species, area, year, quarter, 'numbers', numbers, 'directed'
    FROM catch.quarterly_length
    UNION ALL
    SELECT species, area, year, quarter, 'numbers', numbers_billion * 1e9, 'anchovy_bycatch'
    FROM catch.quarterly_bycatch
),

compared AS (
    SELECT
        modelled.run, modelled.species, modelled.area, modelled.year, modelled.quarter,
        modelled.fishery, modelled.given_in,
        CASE
            WHEN modelled.given_in = 'tonnes' THEN modelled.tonnes
            ELSE (modelled.numbers_billion + modelled.undersized_billion) * 1e9
        END AS removed,
        coalesce(exact_sum(recorded.amount), 0) AS landed
    FROM assessment.modelled_catch AS modelled
    -- A stale fit differs from newer data by definition, and is reported as stale.
    SEMI JOIN meta.result AS result
        ON result.kind = 'fit' AND result.name = modelled.species || '/' || modelled.run
        AND NOT result.stale
    LEFT JOIN recorded
        ON modelled.species = recorded.species AND modelled.year = recorded.year
        AND modelled.quarter = recorded.quarter AND modelled.fishery = recorded.fishery
        AND modelled.given_in = recorded.given_in
        AND CASE WHEN modelled.area = 'all' THEN 'all' ELSE recorded.area END = modelled.area
    GROUP BY ALL
)

SELECT
    concat_ws(' ', species || '/' || run, area, year, 'quarter', quarter, fishery) AS subject,
    format(
        'The fit {}/{} removes {:,.0f} {} of {} catch ({}) in quarter {} of {}, but {:,.0f} were landed.',
        species, run, removed, CASE WHEN given_in = 'tonnes' THEN 't' ELSE 'fish' END,
        replace(fishery, '_', ' '), area, quarter, year, landed
    ) AS message
FROM compared
WHERE abs(removed - landed) > 0.001 * landed + 0.5
