-- Supplied ages in the November survey. Where only coasts are given, `all` weights them by the
-- numbers that their biomass implies, provided that both coasts are complete.
-- grain: species, area, year, age
WITH coasts AS (
    SELECT
        species, area, year,
        known_sum(if(a.proportion = 0, 0, a.proportion * a.mean_weight_g)) AS fish_weight_g,
        if(e.biomass_t = 0, 0, e.biomass_t / nullif(fish_weight_g, 0)) AS fish,
        max(a.fish_aged) AS otoliths
    FROM survey.estimate AS e
    LEFT JOIN input.survey_at_age AS a USING (species, area, year)
    WHERE e.survey = 'november' AND area <> 'all'
    GROUP BY species, area, year, e.biomass_t
),
totals AS (
    SELECT species, year, known_sum(fish) AS all_fish, known_sum(otoliths) AS all_otoliths
    FROM coasts
    ANTI JOIN (SELECT species, year FROM input.survey_at_age WHERE area = 'all') AS given
        USING (species, year)
    GROUP BY species, year
    HAVING count(*) = 2
)
SELECT
    species,
    area,
    year,
    age,
    proportion,
    mean_weight_g,
    fish_aged
FROM input.survey_at_age
UNION ALL
SELECT
    species, 'all', year, a.age,
    fsum(c.fish * a.proportion) / t.all_fish,
    fsum(c.fish * a.proportion * a.mean_weight_g) / nullif(fsum(c.fish * a.proportion), 0),
    t.all_otoliths::INTEGER
FROM input.survey_at_age AS a
JOIN coasts AS c USING (species, area, year)
JOIN totals AS t USING (species, year)
WHERE t.all_fish > 0
GROUP BY species, year, a.age, t.all_fish, t.all_otoliths
