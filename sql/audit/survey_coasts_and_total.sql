-- Survey totals that are missing, or whose biomass or CV is not that of their coasts together.
-- severity: warning
WITH series AS (
    SELECT survey, species, count(DISTINCT area) AS coasts
    FROM survey.estimate
    WHERE area <> 'all'
    GROUP BY survey, species
),
coasts AS (
    SELECT
        survey, year, species, count(*) AS coasts,
        fsum(biomass_t) AS biomass_t, cv_of_sum(biomass_t, cv) AS cv
    FROM survey.estimate
    WHERE area <> 'all'
    GROUP BY survey, year, species
),
faults AS (
    SELECT
        survey, year, species,
        CASE
            WHEN t.biomass_t IS NULL THEN 'lacks a coast that other years have, and so has no total'
            WHEN c.coasts < series.coasts THEN NULL
            WHEN abs(t.biomass_t - c.biomass_t) > o.total_tolerance * t.biomass_t THEN format(
                'is {:,.0f} t where its coasts add up to {:,.0f} t', t.biomass_t, c.biomass_t)
            WHEN abs(t.cv - c.cv) > o.cv_tolerance THEN format(
                'has a CV of {:.3f} where its coasts give {:.3f}', t.cv, c.cv)
        END AS fault
    FROM coasts AS c
    JOIN series USING (survey, species)
    LEFT JOIN (SELECT survey, year, species, biomass_t, cv FROM survey.estimate WHERE area = 'all') AS t
        USING (survey, year, species)
    CROSS JOIN setting.survey AS o
    -- With a single coast, a total may well cover more than that coast.
    WHERE series.coasts > 1
        OR t.biomass_t IS NULL AND (survey, year) IN (SELECT (survey, year) FROM survey.one_coast)
)
SELECT
    concat_ws(' ', species, survey, year) AS subject,
    format('The {} estimate of the {} survey of {} {}.', species, survey, year, fault) AS message
FROM faults
WHERE fault IS NOT NULL
