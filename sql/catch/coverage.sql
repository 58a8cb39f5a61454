-- The share of landings and of tonnes allocated at step 0, by who took the samples.
-- grain: species, fleet, year, samplers
WITH pool_origins AS (
    SELECT
        pool.pool_id,
        bool_or(cell.origin = 'field') AS has_field,
        bool_or(cell.origin = 'observer') AS has_observer
    FROM catch.pool_cell AS pool
    JOIN catch.cell AS cell ON pool.cell_id = cell.cell_id
    GROUP BY pool.pool_id
),

landed AS (
    SELECT
        pools.species, pools.fleet, pools.year + calendar.year_offset AS year, sets.samplers,
        pools.landings, CAST(pools.tonnes AS DECIMAL(18, 9)) AS tonnes,
        coalesce(pools.step = 0 AND CASE sets.samplers
            WHEN 'field' THEN origins.has_field
            WHEN 'observer' THEN origins.has_observer
            ELSE true
        END, false) AS covered
    FROM catch.pool_tonnes AS pools
    JOIN catch.calendar AS calendar ON pools.month = calendar.month
    LEFT JOIN pool_origins AS origins ON pools.pool_id = origins.pool_id
    CROSS JOIN (VALUES ('field'), ('observer'), ('both')) AS sets (samplers)
)

SELECT
    species,
    fleet,
    year, -- Fishing year.
    samplers, -- Whose samples count: field, observer or both.
    CAST(sum(landings) AS BIGINT) AS landings,
    CAST(sum(tonnes) AS DOUBLE) AS tonnes,
    sum(CASE WHEN covered THEN landings ELSE 0 END) / sum(landings) AS landings_share, -- Share of the landings allocated at step 0.
    CAST(sum(CASE WHEN covered THEN tonnes ELSE 0 END) AS DOUBLE)
        / nullif(CAST(sum(tonnes) AS DOUBLE), 0) AS tonnes_share -- Share of the tonnes allocated at step 0.
FROM landed
GROUP BY species, fleet, year, samplers
