-- When each recruit survey began.
-- grain: year
SELECT
    year,
    start_date,
    month(start_date) - 5
        + (day(start_date) - 1) / day(last_day(start_date)) AS months_after_1_may -- Months from 1 May to the start.
FROM input.recruit_survey_dates
