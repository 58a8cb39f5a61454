-- Density and backscatter of each interval and species, whichever of the two was given.
-- An interval that is recorded by depth has a row for each layer.
-- materialise: view
WITH converted AS (
    SELECT
        i.survey, i.year, i.species, i.stratum, i.transect, i.interval_no, i.trawl, i.distance_nmi,
        i.nasc, i.density_g_m2, i.interval_name, i.layer,
        CASE WHEN coalesce(i.nasc, i.density_g_m2) = 0 THEN 0 END AS if_empty,
        4 * pi() * 1852 * 1852 * t.cross_section_m2_kg / 1000 AS nasc_per_g_m2
    FROM input.acoustic_intervals AS i
    LEFT JOIN survey.trawl AS t USING (survey, year, species, trawl)
    WHERE i.species IS NOT NULL
)
SELECT
    survey,
    year,
    species,
    stratum,
    transect,
    interval_no,
    trawl,
    distance_nmi,
    coalesce(nasc, if_empty, density_g_m2 * nasc_per_g_m2) AS nasc, -- Nautical area scattering coefficient. [m²/nmi²]
    coalesce(density_g_m2, if_empty, nasc / nasc_per_g_m2) AS density_g_m2, -- Density of fish. [g/m²]
    interval_name,
    layer
FROM converted
