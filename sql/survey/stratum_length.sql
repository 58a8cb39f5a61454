-- Numbers at length in each stratum (Method 1): the trawls' samples, weighted by the density
-- that each stands for and scaled to the stratum's biomass.
-- grain: survey, year, species, stratum, length_cm
WITH weights AS (
    SELECT survey, year, species, stratum, trawl, fsum(density_distance) AS weight
    FROM survey.trawl_weight
    GROUP BY survey, year, species, stratum, trawl
),
totals AS (
    SELECT survey, year, species, stratum, fsum(weight) AS total_weight
    FROM weights
    GROUP BY survey, year, species, stratum
),
factors AS (
    SELECT
        survey, year, species, stratum, trawl,
        if(w.weight = 0, 0, w.weight / t.sample_mass_g * s.biomass_t * 1e6 / totals.total_weight)
            AS raising
    FROM weights AS w
    JOIN totals USING (survey, year, species, stratum)
    JOIN survey.stratum AS s USING (survey, year, species, stratum)
    JOIN survey.trawl AS t USING (survey, year, species, trawl)
)
SELECT
    survey,
    year,
    species,
    f.stratum,
    l.length_cm,
    fsum(l.count * f.raising) AS numbers -- Fish in the sea.
FROM factors AS f
JOIN survey.trawl_length AS l USING (survey, year, species, trawl)
GROUP BY survey, year, species, f.stratum, l.length_cm
