-- Catches and TACs that other tables rule out: a part above its whole, or a catch far from its stock.
-- severity: warning
WITH early AS (
    SELECT
        species, year, exact_sum(given.numbers_billion) AS early_billion,
        1000 * exact_sum(given.numbers_billion * coalesce(given.mean_weight_g, recruits.mean_weight_g)) AS early_t,
        arg_max(row_at(source_file, source_row), (given.numbers_billion, source_row)) AS place
    FROM input.catch_before_survey AS given
    SEMI JOIN (FROM catch.before_survey WHERE source = 'supplied') USING (species, area, year)
    LEFT JOIN survey.recruits AS recruits USING (species, area, year)
    GROUP BY species, year
),

stocks AS (
    SELECT landed.species, landed.year, landed.tonnes, max(biomass_t) AS biomass_t
    FROM screen.annual_catch AS landed
    JOIN survey.estimate AS e ON landed.species = e.species AND e.year BETWEEN landed.year - 1 AND landed.year
    WHERE e.area = 'all' AND e.biomass_t > 0 AND landed.tonnes > 0
        AND e.survey IN (SELECT survey FROM screen.survey_in_use WHERE survey <> 'recruit')
    GROUP BY ALL
),

tacs AS (
    SELECT
        tac.species, tac.year, tac.season, tac.tonnes, row_at(source_file, source_row) AS place,
        min(landed.tonnes) AS least_t, max(landed.tonnes) AS greatest_t,
        max(landed.tonnes) FILTER (landed.year = tac.year) AS own_t
    FROM input.tac_history AS tac
    JOIN screen.annual_catch AS landed ON tac.species = landed.species AND landed.year BETWEEN tac.year - 2 AND tac.year
    WHERE landed.tonnes > 0
    GROUP BY ALL
)

SELECT
    format('{} catch before the survey {}', species, year) AS subject,
    format(
        '{}: the {} caught before the survey of {} are {}. Look for {} here, or for rows lost from that year''s catch.',
        place, species, year,
        if(juveniles_billion IS NULL,
            format('{} billion, or about {} t, but the whole year''s catch is {} t', rounded(early_billion), rounded(early_t), rounded(tonnes)),
            format('{} billion, but the whole year''s catch at age 0 is {} billion', rounded(early_billion), rounded(juveniles_billion))),
        slip_behind(true)
    ) AS message
FROM early
JOIN screen.annual_catch USING (species, year)
CROSS JOIN setting.checks AS rules
WHERE coalesce(early_billion > (1 + rules.material_share) * juveniles_billion, early_t > (1 + rules.material_share) * tonnes)
UNION ALL
SELECT
    format('{} catch at age {}', species, year),
    format(
        '{}, {}: numbers times weights at age of {} in {} give {} t, but {} t were landed. Check the units of both, and that no age or month is lost.',
        min(source_file), row_list(source_row), species, year, rounded(aged_t), rounded(landed_t))
FROM screen.annual_catch
JOIN input.catch_at_age USING (species, year)
CROSS JOIN setting.checks AS rules
WHERE abs(aged_t - landed_t) > rules.catch_tolerance * greatest(aged_t, landed_t)
GROUP BY species, year, aged_t, landed_t
UNION ALL
SELECT
    format('{} catch and survey {}', species, year),
    format(
        '{} {} catch of {}, {} t, is far above the {} t that the surveys found before and after it. Check the units of both.',
        coalesce(place || ': the', 'The'), species, year, rounded(tonnes), rounded(biomass_t))
FROM stocks
LEFT JOIN (FROM screen.series WHERE quantity = 'catch' AND part = '') USING (species, year)
CROSS JOIN setting.checks AS rules
WHERE tonnes > rules.catch_to_biomass[2] * biomass_t
UNION ALL
-- One year may be closed to fishing, but not most of them.
SELECT
    format('{} catch and survey {}', species, max(year)),
    format(
        'The {} catch is typically {} t a year from a surveyed {} t. Check that both are in tonnes.',
        species, rounded(median(tonnes)), rounded(median(biomass_t)))
FROM stocks
CROSS JOIN setting.checks AS rules
GROUP BY species, rules.catch_to_biomass, rules.established_years
HAVING count(*) >= rules.established_years AND median(tonnes / biomass_t) < rules.catch_to_biomass[1]
UNION ALL
SELECT
    concat_ws(' ', species, season, 'TAC', year),
    format(
        '{}: the {} {} TAC for {} is {} t, but the catch of {} was {} t. Look for {}.', place, season, species, year, rounded(tonnes),
        if(own_t IS NULL, 'the years before', 'that year'), rounded(coalesce(own_t, greatest_t)),
        if(tonnes = 0, 'a placeholder', slip_behind(tonnes > greatest_t)))
FROM tacs
CROSS JOIN setting.checks AS rules
CROSS JOIN (SELECT sardine_season, anchovy_season FROM setting.advice) AS advice
WHERE tonnes > rules.tac_factor * greatest_t
    -- A TAC may be cut to nothing, but then so is that year's catch.
    OR season IN (advice.sardine_season, advice.anchovy_season) AND own_t > greatest_t / rules.tac_factor
        AND own_t > rules.tac_factor * tonnes AND (tonnes = 0 OR tonnes >= rules.smallest_tac_t)
UNION ALL
SELECT
    format('{} skippers {}-{:02d}', species, year, month),
    format(
        '{}: skippers estimated {} t of {} in {}, but {} t were landed. Check the unit.',
        row_at(skippers.source_file, skippers.source_row), rounded(skipper_month_t), species, month_name(year, month), rounded(exact_sum(tonnes)))
FROM input.skipper_part_month AS skippers
JOIN screen.monthly_catch USING (species, year, month)
CROSS JOIN setting.checks AS rules
GROUP BY species, year, month, skipper_month_t, skippers.source_file, skippers.source_row, rules.series_factor
HAVING exact_sum(tonnes) NOT BETWEEN skipper_month_t / rules.series_factor AND skipper_month_t * rules.series_factor
