-- The biomass and numbers of each stratum that a haul's fish stand for, alone or within groups.
-- grain: survey, year, species, stratum, haul
WITH hauls AS (
    SELECT
        survey, year, species, trawl AS haul,
        fsum(l.count * (l.length_cm + s.length_step_cm / 2)) / fsum(l.count) AS mean_length_cm
    FROM input.trawl_lengths AS l
    JOIN input.species AS s USING (species)
    WHERE l.count > 0
    GROUP BY survey, year, species, trawl
),
raised AS (
    SELECT
        survey, year, species, stratum, s.area, m.haul,
        count(DISTINCT w.transect) AS transects,
        fsum(w.density_distance / s.distance_nmi * s.area_nmi2 * 1852 * 1852 / t.sample_mass_g * m.factor)
            AS raising
    FROM survey.trawl_weight AS w
    JOIN survey.stratum AS s USING (survey, year, species, stratum)
    JOIN survey.trawl AS t USING (survey, year, species, trawl)
    JOIN survey.trawl_member AS m USING (survey, year, species, trawl)
    WHERE w.density_distance > 0
    GROUP BY survey, year, species, stratum, s.area, m.haul
)
SELECT
    r.survey,
    r.year,
    r.species,
    r.stratum,
    r.haul, -- The haul.
    r.area,
    r.transects::INTEGER AS transects, -- Transects with fish for which it stands.
    r.raising * t.sample_mass_g / 1e6 AS biomass_t, -- Its part of the stratum's biomass.
    r.raising * t.fish_measured AS numbers, -- Its part of the stratum's fish.
    t.fish_measured,
    h.mean_length_cm, -- Mean length of those fish.
    t.source_file,
    t.source_row
FROM raised AS r
JOIN hauls AS h USING (survey, year, species, haul)
JOIN survey.trawl AS t
    ON t.survey = r.survey AND t.year = r.year AND t.species = r.species AND t.trawl = r.haul
