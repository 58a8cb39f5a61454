-- Recruit surveys that cannot be split into recruits and adults.
-- severity: warning
SELECT
    species AS subject,
    format('The recruit_cutoffs input has no {} cut-off for {}, so the recruit survey gives no '
        || 'recruit index then.', species, year_ranges(list_sort(list(year)))) AS message
FROM survey.acoustic_estimate
ANTI JOIN input.recruit_cutoffs USING (species, year)
WHERE survey = 'recruit' AND area = 'all'
GROUP BY species
