-- Monthly numbers at length in use, by the area and fleet that landed them. A month with tonnage
-- and no supplied frequency has a former month's, scaled by the ratio of their tonnages.
-- grain: species, area, fleet, year, month, length_cm
WITH lengths AS (
    SELECT species, area, fleet, year, month, length_cm, numbers, source
    FROM catch.candidate_length
    WHERE chosen
    UNION ALL
    SELECT
        gap.species, former.area, former.fleet, gap.year, gap.month, former.length_cm,
        former.numbers * gap.tonnes / gap.borrowed_month_t, former.source
    FROM catch.frequency_gap AS gap
    JOIN catch.candidate_length AS former
        ON gap.species = former.species
        AND gap.borrowed_month = make_date(former.year, former.month, 1)
        AND gap.area IN (former.area, 'all')
    WHERE former.chosen AND (
        gap.fleet = former.fleet
        -- Where tonnes do not list the other bycatch, they count it as directed.
        OR (gap.fleet = 'directed' AND former.fleet = 'other_bycatch' AND gap.species NOT IN (
            SELECT listed.species FROM catch.candidate_tonnes AS listed
            WHERE listed.chosen AND listed.fleet = 'other_bycatch'
        ))
    )
)

SELECT
    species,
    area,
    fleet,
    year,
    month,
    length_cm,
    numbers,
    source
FROM lengths
