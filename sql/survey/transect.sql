-- Distance-weighted mean density on each transect, for every species that its survey recorded.
-- grain: survey, year, species, stratum, transect
WITH recorded AS (
    SELECT DISTINCT survey, year, species
    FROM survey.trawl_weight
),
fish AS (
    SELECT
        survey, year, species, w.stratum, w.transect,
        fsum(w.density_distance) AS total,
        known_sum(w.density_distance * t.recruit_backscatter_share) AS by_backscatter,
        known_sum(w.density_distance * t.recruit_mass_share) AS by_mass,
        known_sum(w.nasc_distance) AS energy
    FROM survey.trawl_weight AS w
    JOIN survey.trawl AS t USING (survey, year, species, trawl)
    WHERE w.density_distance > 0
    GROUP BY survey, year, species, w.stratum, w.transect
),
tracks AS (
    SELECT
        survey, year, species, stratum, transect, track.intervals, track.distance_nmi,
        fish.total, fish.by_backscatter, fish.by_mass, fish.energy,
        if(fish.total IS NULL, 0, NULL) AS if_empty,
        if(survey = 'recruit', if_empty, NULL) AS recruits_if_empty
    FROM survey.track AS track
    JOIN recorded USING (survey, year)
    LEFT JOIN fish USING (survey, year, species, stratum, transect)
)
SELECT
    survey,
    year,
    species,
    stratum,
    transect,
    intervals,
    distance_nmi,
    coalesce(total / distance_nmi, 0) AS density_g_m2, -- Mean density of all fish.
    coalesce(by_backscatter / distance_nmi, recruits_if_empty) AS recruits_by_backscatter_g_m2, -- Of recruits, by their share of backscatter.
    coalesce(by_mass / distance_nmi, recruits_if_empty) AS recruits_by_mass_g_m2, -- Of recruits, by their share of mass.
    coalesce(energy / distance_nmi, if_empty) AS nasc -- Mean backscatter. [m²/nmi²]
FROM tracks
