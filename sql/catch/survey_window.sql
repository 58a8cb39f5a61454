-- The period whose juvenile catch precedes each recruit survey, and the share of the survey's
-- month to count where only a whole month's frequency exists.
-- grain: species, year
SELECT
    rule.name AS species, -- The species.
    timing.year,
    make_date(CAST(year(timing.start_date) + started.year_offset - opens.year_offset AS INTEGER), opens.month, 1) AS first_day, -- First day of the period.
    timing.start_date,
    CAST(date_trunc('month', timing.start_date) AS DATE) AS survey_month, -- First day of the month in which the survey started.
    rule.before_survey_by_area AS by_area, -- Whether the catch is kept by area.
    skippers.species IS NOT NULL AS from_skippers, -- Whether the share is the skippers'; if not, it is the share of the days.
    coalesce(
        skippers.skipper_before_survey_t / skippers.skipper_month_t,
        (day(timing.start_date) - 1) / day(last_day(timing.start_date))
    ) AS part_month_share -- Share of the month's catch taken before the survey.
FROM survey.timing AS timing
CROSS JOIN setting.catch_species AS rule
CROSS JOIN setting.project AS project
JOIN catch.calendar AS started ON month(timing.start_date) = started.month
JOIN catch.calendar AS opens ON coalesce(rule.before_survey_from_month, project.first_month) = opens.month
LEFT JOIN input.skipper_part_month AS skippers
    ON rule.name = skippers.species
    AND year(timing.start_date) = skippers.year AND month(timing.start_date) = skippers.month
