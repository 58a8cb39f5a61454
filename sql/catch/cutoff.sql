-- The length below which a landed fish is juvenile, by calendar month.
-- grain: species, year, month
WITH known_years AS (
    SELECT species, year FROM catch.candidate_tonnes
    UNION SELECT species, year FROM catch.monthly_length
    UNION SELECT species, year FROM input.catch_at_age
    UNION SELECT species, year FROM input.recruit_cutoffs
    UNION SELECT species, year FROM input.cutoff_overrides
),

spans AS (
    SELECT species, min(year) AS first_year, unnest(range(min(year) - 1, max(year) + 1)) AS year
    FROM known_years
    GROUP BY species
),

surveyed AS (
    SELECT recruits.species, recruits.year, recruits.cutoff_cm, calendar.month, calendar.month_of_year
    FROM input.recruit_cutoffs AS recruits
    JOIN survey.timing AS timing ON recruits.year = timing.year
    JOIN catch.calendar AS calendar ON month(timing.start_date) = calendar.month
),

ruled AS (
    SELECT
        spans.species, spans.year, calendar.month,
        CASE
            WHEN NOT rule.follow_recruit_survey OR survey.year IS NULL THEN rule.cutoff_cm[calendar.month]
            -- Up to the survey, the table is kept within reach of the survey's cut-off.
            WHEN calendar.month_of_year <= survey.month_of_year THEN least(
                survey.cutoff_cm,
                greatest(
                    rule.cutoff_cm[calendar.month],
                    survey.cutoff_cm - rule.largest_monthly_rise_cm * (survey.month_of_year - calendar.month_of_year)
                )
            )
            -- After a survey of small recruits, the table runs a month late.
            WHEN survey.cutoff_cm < rule.cutoff_cm[survey.month] THEN rule.cutoff_cm[(calendar.month + 10) % 12 + 1]
            ELSE greatest(rule.cutoff_cm[calendar.month], survey.cutoff_cm)
        END AS rule_cm
    FROM spans
    JOIN setting.catch_species AS rule ON spans.species = rule.name
    JOIN catch.calendar AS calendar ON spans.year + calendar.year_offset >= spans.first_year
    LEFT JOIN surveyed AS survey
        ON spans.species = survey.species AND spans.year + calendar.year_offset = survey.year
    WHERE rule.cutoff_cm IS NOT NULL
    UNION ALL
    SELECT
        recruits.species, recruits.year - calendar.year_offset, calendar.month,
        recruits.cutoff_cm + rule.recruit_offset_cm[calendar.month]
    FROM input.recruit_cutoffs AS recruits
    JOIN setting.catch_species AS rule ON recruits.species = rule.name
    CROSS JOIN catch.calendar AS calendar
    WHERE rule.recruit_offset_cm IS NOT NULL
)

SELECT
    coalesce(ruled.species, override.species) AS species,
    CAST(coalesce(ruled.year, override.year) AS INTEGER) AS year, -- Calendar year.
    coalesce(ruled.month, override.month) AS month,
    round(coalesce(override.cutoff_cm, ruled.rule_cm), 6) AS cutoff_cm, -- A fish whose length class starts below this is juvenile.
    round(ruled.rule_cm, 6) AS rule_cm -- What the rule gives, before any override.
FROM ruled
FULL JOIN input.cutoff_overrides AS override
    ON ruled.species = override.species AND ruled.year = override.year AND ruled.month = override.month
