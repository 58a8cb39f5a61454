-- The length below which a landed fish is juvenile, by calendar month.
-- grain: species, year, month
WITH known_years AS (
    SELECT species, year FROM catch.candidate_tonnes
    UNION SELECT species, year FROM catch.monthly_length
    UNION SELECT species, year FROM input.catch_at_age
    UNION SELECT species, year FROM input.recruit_cutoffs
    UNION SELECT species, year FROM input.cutoff_overrides
),

spans AS (
    SELECT species, min(year) AS first_year, unnest(range(min(year) - 1, max(year) + 1)) AS year
    FROM known_years
    GROUP BY species
),

ruled AS (
    SELECT spans.species, spans.year, calendar.month, rule.cutoff_cm[calendar.month] AS rule_cm
    FROM spans
    JOIN setting.catch_species AS rule ON spans.species = rule.name
    JOIN catch.calendar AS calendar ON spans.year + calendar.year_offset >= spans.first_year
    WHERE rule.cutoff_cm IS NOT NULL
    UNION ALL
    SELECT
        recruits.species, recruits.year - calendar.year_offset, calendar.month,
        recruits.cutoff_cm + rule.recruit_offset_cm[calendar.month]
    FROM input.recruit_cutoffs AS recruits
    JOIN setting.catch_species AS rule ON recruits.species = rule.name
    CROSS JOIN catch.calendar AS calendar
    WHERE rule.recruit_offset_cm IS NOT NULL
)

SELECT
    coalesce(ruled.species, override.species) AS species,
    CAST(coalesce(ruled.year, override.year) AS INTEGER) AS year, -- Calendar year.
    coalesce(ruled.month, override.month) AS month,
    round(coalesce(override.cutoff_cm, ruled.rule_cm), 6) AS cutoff_cm, -- A fish whose length class starts below this is juvenile.
    round(ruled.rule_cm, 6) AS rule_cm -- What the rule gives, before any override.
FROM ruled
FULL JOIN input.cutoff_overrides AS override
    ON ruled.species = override.species AND ruled.year = override.year AND ruled.month = override.month
