-- The length frequency of each trawl. A group's is the weighted mean of its hauls' proportions.
-- materialise: view
SELECT
    m.survey,
    m.year,
    m.species,
    m.trawl,
    l.length_cm,
    fsum(l.count * m.factor) AS count -- Fish in the class.
FROM survey.trawl_member AS m
JOIN input.trawl_lengths AS l
    ON l.survey = m.survey AND l.year = m.year AND l.species = m.species AND l.trawl = m.haul
WHERE l.count > 0
GROUP BY m.survey, m.year, m.species, m.trawl, l.length_cm
