-- For each revision, the survey's and the commercial proportions at length, and their blend.
-- The survey's finest areas are blended; one with no commercial lengths keeps the survey's.
-- grain: revision, area, length_cm
WITH surveyed AS (
    SELECT r.name AS revision, l.area, l.length_cm, l.numbers
    FROM setting.survey_revisions AS r
    JOIN survey.length AS l USING (survey, year, species)
    WHERE l.numbers > 0
    QUALIFY is_finest_area(l.area, r.name)
),
areas AS (
    SELECT revision, area, fsum(numbers) AS survey_total
    FROM surveyed
    GROUP BY revision, area
),
landed AS (
    SELECT a.revision, a.area, c.length_cm, fsum(c.numbers) AS numbers
    FROM areas AS a
    JOIN setting.survey_revisions AS r ON r.name = a.revision
    JOIN catch.monthly_length AS c ON c.species = r.species AND c.year = r.year
    WHERE a.area IN ('all', c.area) AND c.numbers > 0
        AND list_contains(r.months, c.month) AND list_contains(r.fleets, c.fleet)
    GROUP BY a.revision, a.area, c.length_cm
),
landed_totals AS (
    SELECT revision, area, fsum(numbers) AS landed_total
    FROM landed
    GROUP BY revision, area
)
SELECT
    revision, -- Name of the revision in the settings.
    area,
    length_cm,
    coalesce(surveyed.numbers, 0) / areas.survey_total AS survey_proportion, -- Share of the survey's fish.
    coalesce(landed.numbers, 0) / t.landed_total AS commercial_proportion, -- Share of the landed fish.
    coalesce(
        (1 - r.commercial_weight) * survey_proportion + r.commercial_weight * commercial_proportion,
        survey_proportion
    ) AS proportion -- Their weighted mean.
FROM surveyed
FULL JOIN landed USING (revision, area, length_cm)
JOIN areas USING (revision, area)
LEFT JOIN landed_totals AS t USING (revision, area)
JOIN setting.survey_revisions AS r ON r.name = revision
