-- Catch against predation in a region, if predation is spread as the November biomass is.
-- grain: run, species, region, year
SELECT
    whole.run,
    species,
    shares.region,
    year,
    whole.predation_t * shares.biomass_share AS predation_t, -- The region's loss, in tonnes.
    whole.catch_t * shares.catch_share AS catch_t, -- The region's catch, in tonnes.
    whole.catch_to_predation * shares.catch_share / nullif(shares.biomass_share, 0)
        AS catch_to_predation -- The catch over that loss; null where the survey found no fish.
FROM assessment.catch_to_predation AS whole
JOIN input.regional_shares AS shares USING (species, year)
WHERE whole.area = 'all'
