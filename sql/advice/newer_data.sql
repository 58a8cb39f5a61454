-- Says so if the project holds records from the advice year or later: its limits may then be an
-- earlier year's, because the year is pinned or because the last survey was missed.
-- grain: year
WITH latest AS (
    SELECT
        1 AS position,
        'the ' || coalesce(monthname(try_strptime(survey, '%B')), survey) || ' survey of ' AS what,
        max(year) AS year
    FROM survey.estimate
    SEMI JOIN setting.advice USING (survey)
    GROUP BY survey
    UNION ALL
    SELECT 2, 'the recruit survey of ', max(year) FROM survey.recruits
    UNION ALL
    SELECT 3, 'catch to ', max(year) FROM catch.tonnes WHERE tonnes > 0
    UNION ALL
    SELECT 4, 'TACs for ', max(year) FROM input.tac_history
),

newer AS (
    SELECT
        advised.year,
        max(latest.year) AS latest_year,
        bool_or(position = 1) AS has_survey,
        string_agg(what || latest.year, ', ' ORDER BY position) AS records
    FROM (SELECT DISTINCT year FROM advice.rule_input) AS advised
    JOIN latest ON latest.year >= advised.year
    GROUP BY advised.year
)

SELECT
    newer.year, -- The year that the stored advice is for.
    latest_year, -- The latest year of any record.
    format(
        'These limits are for {}, but newer data are on file: {}. {}', newer.year, records,
        CASE
            WHEN has_survey THEN 'Remove year and vintage from [advice] for the latest limits.'
            ELSE format(
                'That is as expected during {0}. If the survey of {0} was missed, '
                || 'set year = {1} under [advice].',
                latest_year, latest_year + 1
            )
        END
    ) AS message -- What is newer, and how to advise on a later year.
FROM newer
