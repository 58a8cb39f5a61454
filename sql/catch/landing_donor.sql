-- The samples behind each landing. Filter it by landing: in full it is very long.
-- grain: landing_id, species, sample_no
-- materialise: view
SELECT
    landed.landing_id,
    landed.species,
    landed.step,
    sample.sample_no,
    sample.origin,
    sample.sample_id,
    sample.fish_measured,
    fsum(landed.tonnes * shares.share * sample.mass_g / pool.pooled_mass_g) AS raised_t -- Landed tonnes that the sample stands for.
FROM catch.allocation AS landed
JOIN catch.pool_share AS shares ON landed.pool_id = shares.pool_id
JOIN catch.pool_cell AS pool ON shares.sampled_pool_id = pool.pool_id
JOIN catch.cell_sample AS member ON pool.cell_id = member.cell_id
JOIN catch.sample AS sample ON member.sample_no = sample.sample_no
GROUP BY ALL
