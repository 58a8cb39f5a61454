-- Each transect's part of its stratum's biomass and variance, and what the stratum would be without it.
-- grain: survey, year, species, stratum, transect
WITH transects AS (
    SELECT
        survey, year, species, stratum, t.transect, s.area, t.intervals, t.distance_nmi, t.density_g_m2,
        s.transects AS n, s.distance_nmi AS track_nmi, s.density_g_m2 AS mean_g_m2,
        s.area_nmi2 * 1852 * 1852 / 1e6 AS tonnes_per_g_m2,
        t.distance_nmi ** 2 AS weight,
        t.density_g_m2 - s.density_g_m2 AS deviation,
        -t.distance_nmi * deviation / nullif(if(n = 1, 0, track_nmi - t.distance_nmi), 0) AS shift
    FROM survey.transect AS t
    JOIN survey.stratum AS s USING (survey, year, species, stratum)
),
-- The others' squared deviations from the shifted mean follow from three sums over the stratum.
sums AS (
    SELECT
        survey, year, species, stratum,
        fsum(weight) AS weights, fsum(weight * deviation) AS deviations,
        fsum(weight * deviation ** 2) AS squares
    FROM transects
    GROUP BY survey, year, species, stratum
)
SELECT
    survey,
    year,
    species,
    stratum,
    transect,
    area,
    intervals,
    distance_nmi,
    density_g_m2,
    density_g_m2 * distance_nmi / track_nmi * tonnes_per_g_m2 AS biomass_t, -- Its part of the stratum's biomass.
    weight * (deviation * tonnes_per_g_m2 / track_nmi) ** 2 * n / nullif(n - 1, 0) AS variance_t2, -- Its part of the variance.
    greatest(mean_g_m2 + shift, 0) * if(n > 1, tonnes_per_g_m2, NULL) AS stratum_without_t, -- The stratum's biomass without it.
    if(n > 2, (n - 1) / (n - 2), NULL) * (tonnes_per_g_m2 / nullif(track_nmi - distance_nmi, 0)) ** 2 * greatest(
        squares - 2 * shift * deviations + shift ** 2 * weights - weight * (deviation - shift) ** 2, 0
    ) AS variance_without_t2 -- The stratum's variance without it; null with one transect left.
FROM transects
JOIN sums USING (survey, year, species, stratum)
