-- Percentiles of the three statistics of effective spawning biomass, over all simulations and
-- within each batch, each compared with the same percentile under no catch.
-- grain: model, sensitivity, scenario, area, statistic, percentile, batch
WITH simulated AS (
    SELECT
        model, sensitivity, scenario, area, origin.batch,
        draw.next_t::DOUBLE - origin.start_t AS additive,
        draw.next_t::DOUBLE / nullif(origin.start_t, 0) AS multiplicative,
        draw.next_t::DOUBLE / nullif(origin.threshold_t, 0) AS risk
    FROM advice.projection_draw AS draw
    JOIN advice.projection_start AS origin USING (model, sensitivity, area, simulation)
),

gathered AS (
    SELECT
        model, sensitivity, scenario, area,
        coalesce(batch, 0) AS batch,
        [list(additive), list(multiplicative), list(risk)] AS statistics
    FROM simulated
    GROUP BY model, sensitivity, scenario, area, ROLLUP (batch)
),

ordered AS (
    SELECT
        model, sensitivity, scenario, area, batch,
        unnest(['additive', 'multiplicative', 'risk']) AS statistic,
        list_sort(list_filter(unnest(statistics), lambda x: x IS NOT NULL)) AS sorted
    FROM gathered
),

percentiles AS (
    SELECT
        model, sensitivity, scenario, area, statistic, batch,
        unnest(run.percentiles) AS percentile,
        unnest(list_transform(run.percentiles, lambda p: percentile_of(sorted, p))) AS value,
        -- A multiplicative change is compared by its growth; the other two as they are.
        if(statistic = 'multiplicative', 1, 0) AS neutral
    FROM ordered, advice.projection AS run
    WHERE len(sorted) > 0
)

SELECT
    model,
    sensitivity,
    fished.scenario,
    area,
    statistic, -- additive (next November less last, t), multiplicative (over last) or risk (over the risk year).
    percentile, -- Percentile over the simulations.
    batch, -- Batch of simulations, or 0 for all of them.
    fished.value, -- The statistic at that percentile.
    CASE WHEN unfished.value > fished.neutral
        THEN (fished.value - fished.neutral) / (unfished.value - fished.neutral)
    END AS diagnostic -- Its share of that under no catch (of growth, if multiplicative); null if the unfished stock does not grow.
FROM percentiles AS fished
JOIN percentiles AS unfished USING (model, sensitivity, area, statistic, percentile, batch)
WHERE unfished.scenario = 'no_catch'
