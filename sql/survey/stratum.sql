-- Biomass and its variance in each stratum (Jolly and Hampton), for all fish and for recruits.
-- A stratum with no transects counts as empty; with one, its variances are unknown.
-- grain: survey, year, species, stratum
WITH transects AS (
    SELECT
        t.survey, t.year, t.species, t.stratum, t.distance_nmi,
        t.density_g_m2, t.nasc, t.recruits_by_backscatter_g_m2, t.recruits_by_mass_g_m2,
        if(o.recruit_share = 'mass', t.recruits_by_mass_g_m2, t.recruits_by_backscatter_g_m2)
            AS recruits_g_m2,
        t.distance_nmi / avg(t.distance_nmi) OVER (
            PARTITION BY t.survey, t.year, t.species, t.stratum ORDER BY t.transect
            ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
        ) AS weight
    FROM survey.transect AS t
    CROSS JOIN setting.survey AS o
),
means AS (
    SELECT
        survey, year, species, stratum,
        count(*) AS n,
        fsum(distance_nmi) AS track_nmi,
        fsum(weight * density_g_m2) / n AS density,
        known_sum(weight * recruits_g_m2) / n AS recruits,
        known_sum(weight * recruits_by_backscatter_g_m2) / n AS by_backscatter,
        known_sum(weight * recruits_by_mass_g_m2) / n AS by_mass,
        known_sum(weight * nasc) / n AS energy
    FROM transects
    GROUP BY survey, year, species, stratum
),
variances AS (
    SELECT
        survey, year, species, stratum,
        transect_variance(t.weight, t.density_g_m2 - m.density) AS density,
        transect_variance(t.weight, t.recruits_g_m2 - m.recruits) AS recruits,
        transect_variance(t.weight, t.nasc - m.energy) AS energy
    FROM transects AS t
    JOIN means AS m USING (survey, year, species, stratum)
    GROUP BY survey, year, species, stratum
),
strata AS (
    SELECT
        survey, year, recorded.species, s.stratum, s.area, s.area_nmi2,
        s.area_nmi2 * 1852 * 1852 / 1e6 AS tonnes_per_g_m2
    FROM input.strata AS s
    JOIN (SELECT DISTINCT survey, year, species FROM means) AS recorded USING (survey, year)
)
SELECT
    survey,
    year,
    species,
    stratum,
    s.area,
    s.area_nmi2,
    coalesce(m.n, 0)::INTEGER AS transects, -- Transects in the stratum.
    coalesce(m.track_nmi, 0) AS distance_nmi, -- Their total length.
    coalesce(m.density, 0) AS density_g_m2, -- Mean density.
    coalesce(m.density, 0) * s.tonnes_per_g_m2 AS biomass_t, -- Biomass of all fish.
    if(m.n IS NULL, 0, v.density) * s.tonnes_per_g_m2 ** 2 AS variance_t2, -- Its variance.
    sqrt(v.density) / nullif(m.density, 0) AS cv, -- Its CV; null with one transect or no fish.
    m.recruits * s.tonnes_per_g_m2 AS recruit_biomass_t, -- Recruit biomass by Method 2.
    v.recruits * s.tonnes_per_g_m2 ** 2 AS recruit_variance_t2, -- Its variance.
    m.by_backscatter * s.tonnes_per_g_m2 AS recruits_by_backscatter_t, -- Method 2 with the share by backscatter.
    m.by_mass * s.tonnes_per_g_m2 AS recruits_by_mass_t, -- Method 2 with the share by mass.
    m.energy * s.area_nmi2 / (4 * pi()) AS cross_section_m2, -- Acoustic energy, as the summed cross-section of the fish.
    v.energy * (s.area_nmi2 / (4 * pi())) ** 2 AS cross_section_variance_m4 -- Its variance.
FROM strata AS s
LEFT JOIN means AS m USING (survey, year, species, stratum)
LEFT JOIN variances AS v USING (survey, year, species, stratum)
