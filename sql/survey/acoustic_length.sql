-- Numbers at length from the raw records, by area and in all, with the fish really measured.
-- grain: survey, year, species, area, length_cm
WITH areas AS (
    SELECT survey, year, stratum, unnest(list_distinct([area, 'all'])) AS total
    FROM input.strata
),
raised AS (
    SELECT survey, year, l.species, areas.total, l.length_cm, fsum(l.numbers) AS numbers
    FROM survey.stratum_length AS l
    JOIN areas USING (survey, year, stratum)
    GROUP BY survey, year, l.species, areas.total, l.length_cm
),
trawls_used AS (
    SELECT DISTINCT survey, year, species, areas.total, m.haul AS trawl
    FROM survey.trawl_weight AS w
    JOIN survey.trawl_member AS m USING (survey, year, species, trawl)
    JOIN areas USING (survey, year, stratum)
    WHERE w.density_distance > 0
),
measured AS (
    SELECT survey, year, species, u.total, l.length_cm, fsum(l.count) AS fish_measured
    FROM trawls_used AS u
    JOIN input.trawl_lengths AS l USING (survey, year, species, trawl)
    GROUP BY survey, year, species, u.total, l.length_cm
)
SELECT
    survey,
    year,
    species,
    total AS area, -- West, south or all.
    length_cm,
    raised.numbers,
    measured.fish_measured -- Fish of this class measured from the trawls that were used.
FROM raised
JOIN measured USING (survey, year, species, total, length_cm)
