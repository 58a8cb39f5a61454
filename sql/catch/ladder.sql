-- The steps by which a landing looks for samples, in order. The last one borrows a former month.
-- grain: step
WITH given AS (
    SELECT
        ladder.position, ladder.weeks, ladder.pool_areas, ladder.month_offset, ladder.same_coast,
        ladder.same_target,
        coalesce(ladder.same_strata, if(ladder.same_target, rules.strata, [])) AS named,
        list_filter(rules.strata, lambda name: list_contains(named, name)) AS matched,
        list_filter(rules.strata, lambda name: NOT list_contains(named, name)) AS unmatched
    FROM setting.catch_ladder AS ladder
    CROSS JOIN setting.catch AS rules
),

steps AS (
    SELECT
        CAST(row_number() OVER (ORDER BY position) - 1 AS INTEGER) AS step,
        CASE WHEN month_offset IS NULL THEN 'nearby' ELSE 'month' END AS reach,
        weeks, pool_areas, month_offset, same_coast, same_target,
        coalesce(array_to_string(matched, ' '), '') AS same_strata,
        CASE WHEN len(matched) > 0 THEN 'the same ' || array_to_string(matched, ' and ') END AS same_words,
        CASE WHEN len(unmatched) > 0 THEN 'any ' || array_to_string(unmatched, ' and ') END AS any_words,
        CASE
            WHEN weeks = 0 THEN 'the same week'
            WHEN weeks = 1 THEN 'within 1 week'
            WHEN weeks > 1 THEN format('within {} weeks', weeks)
            WHEN month_offset = 0 THEN 'the same month'
            WHEN month_offset = -1 THEN 'the month before'
            WHEN month_offset = 1 THEN 'the month after'
            WHEN month_offset < 0 THEN format('{} months before', -month_offset)
            ELSE format('{} months after', month_offset)
        END AS time_words,
        CASE
            WHEN pool_areas = 0 THEN 'the same pool area'
            WHEN pool_areas = 1 THEN 'within 1 pool area'
            WHEN pool_areas > 1 THEN format('within {} pool areas', pool_areas)
        END AS area_words,
        CASE
            WHEN same_coast AND same_target THEN 'the same coast and target'
            WHEN same_target THEN 'the same target on any coast'
            WHEN same_coast THEN 'the same coast with any target'
            ELSE 'any coast and target'
        END AS match_words
    FROM given
),

with_last_resort AS (
    SELECT
        step, reach, weeks, pool_areas, month_offset, same_coast, same_target, same_strata,
        replace(concat_ws(', ', time_words, area_words, match_words, same_words, any_words), '_', ' ')
            AS description
    FROM steps
    UNION ALL
    SELECT
        (SELECT max(steps.step) + 1 FROM steps), 'former', NULL, NULL, NULL, false, false, '',
        format('the raised frequency of the latest sampled month, up to {} back', former_months)
    FROM setting.catch
    WHERE former_months > 0
)

SELECT
    step, -- Step of the allocation ladder, from 0.
    reach, -- nearby (weeks and pool areas), month, or former (a former month's raised frequency).
    weeks, -- Weeks either side, for a nearby step.
    pool_areas, -- Pool areas either side, for a nearby step.
    month_offset, -- The samples' month less the landing's, for a month step.
    same_coast, -- Whether the sample must share the landing's coast.
    same_target, -- Whether the sample must share the landing's target.
    same_strata, -- The further strata that the sample must share, separated by spaces.
    description -- The step in words.
FROM with_last_resort
