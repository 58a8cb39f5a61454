-- Estimates from the raw records, by area and in all: biomasses and variances add over strata.
-- grain: survey, year, species, area
WITH strata AS (
    SELECT
        survey, year, species, transects, biomass_t, variance_t2,
        recruit_biomass_t, recruit_variance_t2, recruits_by_backscatter_t, recruits_by_mass_t,
        cross_section_m2, cross_section_variance_m4,
        unnest(list_distinct([area, 'all'])) AS total
    FROM survey.stratum
)
SELECT
    survey,
    year,
    species,
    total AS area, -- West, south or all.
    count(*)::INTEGER AS strata, -- Strata in the area.
    sum(transects)::INTEGER AS transects, -- Transects in them.
    fsum(biomass_t) AS biomass_t, -- Biomass of all fish.
    sqrt(known_sum(variance_t2)) / nullif(fsum(biomass_t), 0) AS cv, -- Its CV; null if a stratum has one transect, or with no fish.
    known_sum(if(transects = 0, 0, recruit_biomass_t)) AS recruit_biomass_t, -- Recruit biomass by Method 2.
    sqrt(known_sum(if(transects = 0, 0, recruit_variance_t2)))
        / nullif(fsum(recruit_biomass_t), 0) AS recruit_cv, -- Its CV.
    known_sum(if(transects = 0, 0, recruits_by_backscatter_t)) AS recruits_by_backscatter_t,
    known_sum(if(transects = 0, 0, recruits_by_mass_t)) AS recruits_by_mass_t,
    known_sum(if(transects = 0, 0, cross_section_m2)) AS cross_section_m2,
    sqrt(known_sum(if(transects = 0, 0, cross_section_variance_m4)))
        / nullif(fsum(cross_section_m2), 0) AS cross_section_cv -- CV of the acoustic energy.
FROM strata
GROUP BY survey, year, species, total
