-- Share of November fish at age 1, taken as those below each of the species' fixed cut-offs.
-- grain: species, year, cutoff_cm
WITH cutoffs AS (
    SELECT DISTINCT species, unnest(age1_cutoffs_cm) AS cutoff_cm
    FROM survey.species
),
both_sources AS (
    SELECT species, year, cutoff_cm, proportion, 'supplied' AS source
    FROM input.survey_age1_by_cutoff
    UNION ALL
    SELECT
        species, l.year, c.cutoff_cm,
        fsum(if(l.length_cm < c.cutoff_cm, l.numbers, 0)) / fsum(l.numbers),
        'derived'
    FROM survey.length AS l
    JOIN cutoffs AS c USING (species)
    WHERE l.survey = 'november' AND l.area = 'all' AND l.numbers > 0
    GROUP BY species, l.year, c.cutoff_cm
),
compared AS (
    SELECT
        species, year, cutoff_cm, proportion, source,
        max(proportion) OVER cell - min(proportion) OVER cell AS source_difference
    FROM both_sources
    WINDOW cell AS (PARTITION BY species, year, cutoff_cm)
)
SELECT
    species,
    year,
    cutoff_cm,
    proportion,
    source, -- Whether the row was supplied ready-made or derived from raw records.
    source_difference -- How far the other source's share lies from it; 0 with one source.
FROM compared
CROSS JOIN setting.survey AS o
QUALIFY rank() OVER (PARTITION BY species, year, cutoff_cm ORDER BY source <> o.prefer) = 1
