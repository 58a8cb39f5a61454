-- Weight curves and target strengths that do not give a believable fish.
-- severity: warning
WITH fish AS (
    SELECT
        s.*, rules.size_factor, rules.reference_length_cm AS cm,
        coalesce(own.condition_g_cm3, general.condition_g_cm3) AS conditions, coalesce(own.b20_db, general.b20_db) AS b20s,
        catch_weight_a * cm ** catch_weight_b AS catch_g, survey_weight_a * cm ** survey_weight_b AS survey_g,
        -- Without a curve, a fish of middling build.
        coalesce(survey_g, catch_g, sqrt(conditions[1] * conditions[2]) * cm ** 3) AS weight_g,
        (s.ts_slope - 20) * log10(cm) + s.ts_intercept + if(ts_per = 'kg', 10 * log10(weight_g / 1000), 0) AS b20
    FROM input.species AS s
    LEFT JOIN setting.checks_species AS own ON s.species = own.name
    CROSS JOIN setting.checks_ranges AS general
    CROSS JOIN setting.checks AS rules
),

faults AS (
    SELECT
        species, source_file, source_row,
        unnest([
            if(is_outside(catch_g / cm ** 3, conditions), format(
                'by catch_weight_a and catch_weight_b, a {} of {:g} cm weighs {} g. The curve must give grams from centimetres', species, cm, rounded(catch_g)), NULL),
            if(is_outside(survey_g / cm ** 3, conditions), format(
                'by survey_weight_a and survey_weight_b, a {} of {:g} cm weighs {} g. The curve must give grams from centimetres', species, cm, rounded(survey_g)), NULL),
            if(catch_g NOT BETWEEN survey_g / size_factor AND survey_g * size_factor
                AND NOT is_outside(catch_g / cm ** 3, conditions) AND NOT is_outside(survey_g / cm ** 3, conditions), format(
                'a {} of {:g} cm weighs {} g by the catch''s curve and {} g by the surveys''. Look for a slipped digit', species, cm, rounded(catch_g), rounded(survey_g)), NULL),
            -- Backscatter grows with a fish's area and its mass with its volume.
            CASE
                WHEN ts_per = 'kg' AND ts_slope > 0 OR ts_per = 'fish' AND ts_slope < 0 THEN format(
                    'the target strength of {} has ts_per = {}, but a ts_slope of {:g} is that of a curve for {}. Check ts_per and the sign',
                    species, ts_per, ts_slope, if(ts_per = 'kg', 'one fish', 'a kilogram'))
                WHEN ts_per IS NOT NULL AND is_outside(b20, b20s) THEN format(
                    'the target strength of one {} of {:g} cm comes to 20 log L {:+.1f} dB, outside the plausible {:g} to {:g}. Check ts_per, ts_slope and ts_intercept; '
                    || 'if it is real, widen b20_db under [checks.species.{}]', species, cm, b20, b20s[1], b20s[2], species)
            END
        ]) AS fault
    FROM fish
)

SELECT species AS subject, format('{}, row {}: {}.', source_file, source_row, fault) AS message
FROM faults
WHERE fault IS NOT NULL
