-- Density and backscatter times distance, summed over the intervals that a trawl stands for.
-- grain: survey, year, species, stratum, transect, trawl
SELECT
    survey,
    year,
    species,
    stratum,
    transect,
    trawl,
    fsum(density_g_m2 * distance_nmi) AS density_distance, -- The trawl's weight on this transect. [g/m² × nmi]
    fsum(nasc * distance_nmi) AS nasc_distance -- The same for backscatter. [m²/nmi² × nmi]
FROM survey.interval_density
GROUP BY survey, year, species, stratum, transect, trawl
