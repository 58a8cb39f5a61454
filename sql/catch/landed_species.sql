-- Each species of each landing, with its fleet and everything that allocation matches on.
-- grain: landing_id, species
-- materialise: view
SELECT
    sheet.landing_id,
    sheet.species,
    CASE
        WHEN sheet.species = landing.target THEN 'directed'
        WHEN landing.dominated THEN 'anchovy_bycatch'
        ELSE 'other_bycatch'
    END AS fleet, -- directed, anchovy_bycatch or other_bycatch.
    CASE
        WHEN sheet.species <> rules.juvenile_species THEN 'any'
        WHEN landing.dominated THEN 'juvenile'
        ELSE 'adult'
    END AS kind, -- juvenile or adult for sardine, which are never mixed; any for other species.
    landing.target,
    landing.coast,
    landing.pool_area,
    landing.week_start,
    landing.month_start,
    landing.landing_date,
    sheet.tonnes,
    landing.segment
FROM input.catch AS sheet
JOIN catch.landing AS landing ON sheet.landing_id = landing.landing_id
CROSS JOIN setting.catch AS rules
