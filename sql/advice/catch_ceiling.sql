-- The ceiling on the sardine catch at each split: the most that leaves every component its share
-- of the spawning biomass that no catch would, from a start held to the last survey.
-- grain: split
-- role: main
WITH by_case AS (
    SELECT
        model, sensitivity, split,
        min(total_t) AS total_t,
        arg_min(area, total_t) AS binding_area,
        arg_min_null(total_error_t, total_t) AS total_error_t
    FROM advice.component_ceiling
    GROUP BY model, sensitivity, split
),

over_models AS (
    SELECT split, min(total_t) AS lowest_t, if(count(total_t) = count(*), max(total_t), NULL) AS highest_t
    FROM by_case
    WHERE sensitivity = 'baseline'
    GROUP BY split
)

SELECT
    run.year,
    split,
    total_t, -- The ceiling under the baseline model, in tonnes; null if no catch is too much.
    total_t * west_share AS west_t, -- Its directed catch in the west, in tonnes.
    total_t * south_share AS south_t, -- Its directed catch in the south, in tonnes.
    total_t * bycatch_share AS bycatch_t, -- Its bycatch of small sardine, in tonnes.
    total_error_t, -- Monte Carlo standard error of total_t.
    binding_area, -- The component that sets it.
    lowest_t, -- The least ceiling of the baseline and the alternative models, in tonnes.
    highest_t -- The greatest of them, in tonnes; null if any of the models has no ceiling.
FROM by_case
JOIN over_models USING (split)
JOIN advice.projection_split USING (split)
CROSS JOIN advice.projection AS run
WHERE model = 'baseline' AND sensitivity = 'baseline'
