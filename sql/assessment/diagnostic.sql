-- The verdict of each diagnostic of each fit, against the thresholds in the settings.
-- grain: run, species, check_name, statistic, subject, area
-- role: main
WITH limits AS (
    SELECT
        found.run,
        found.species,
        found.check_name,
        found.position,
        found.statistic,
        found.subject,
        found.area,
        found.value,
        found.used,
        found.attempted,
        found.note,
        CASE found.statistic
            WHEN 'mohn_rho' THEN threshold.min_mohn_rho
            WHEN 'lowest_objective_change' THEN -diagnostics.objective_tolerance
            WHEN 'share_returned' THEN threshold.min_share_returned
            WHEN 'coverage' THEN threshold.min_coverage
            WHEN 'relative_bias' THEN -threshold.max_relative_bias
            WHEN 'last_year_bias' THEN -threshold.max_relative_bias
            WHEN 'runs_p_value' THEN threshold.min_p_value
        END AS least_passing,
        CASE found.statistic
            WHEN 'mohn_rho' THEN threshold.max_mohn_rho
            WHEN 'relative_bias' THEN threshold.max_relative_bias
            WHEN 'last_year_bias' THEN threshold.max_relative_bias
            WHEN 'largest_rise' THEN threshold.max_ceiling_rise
            WHEN 'mase' THEN threshold.max_mase
        END AS most_passing,
        found.used >= threshold.min_share_usable * found.attempted AS has_enough_refits
    FROM assessment.diagnostic_statistic AS found
    CROSS JOIN setting.diagnostics AS diagnostics
    CROSS JOIN setting.diagnostics_thresholds AS threshold
)

SELECT
    limits.run,
    limits.species,
    limits.check_name,
    limits.position,
    limits.statistic,
    limits.subject,
    limits.area,
    limits.value,
    limits.least_passing, -- The lowest value that passes, if there is one.
    limits.most_passing, -- The highest value that passes, if there is one.
    CASE
        -- One better point disproves the stored fit, however few refits converged.
        WHEN limits.statistic = 'lowest_objective_change' AND limits.value < limits.least_passing
            THEN 'fail'
        WHEN limits.value IS NULL OR NOT limits.has_enough_refits THEN 'undetermined'
        WHEN limits.value < limits.least_passing OR limits.value > limits.most_passing THEN 'fail'
        ELSE 'pass'
    END AS verdict, -- pass, fail, or undetermined if there is too little to judge by.
    limits.used,
    limits.attempted,
    limits.note,
    result.stale -- True if the fit or the check's settings have changed since.
FROM limits
JOIN meta.result AS result
    ON result.kind = limits.check_name AND result.name = limits.species || '/' || limits.run
