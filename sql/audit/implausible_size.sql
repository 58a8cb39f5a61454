-- Figures whose size suggests a wrong unit or a slipped digit. They are used as they stand.
-- severity: warning
WITH lengths AS (
    SELECT source_file, species, length_cm, numbers AS fish FROM input.survey_length
    UNION ALL
    SELECT source_file, species, length_cm, count FROM input.otoliths
),

vintages AS (
    SELECT
        species, area, survey, year, min(biomass_t) AS least_t, max(biomass_t) AS greatest_t,
        min(source_file) AS source_file, row_list(source_row) AS listed_rows
    FROM input.survey_biomass
    GROUP BY species, area, survey, year
),

months AS (
    SELECT
        *,
        max(tonnes) OVER nearby AS largest_other_t, count(*) OVER nearby AS others,
        fsum(tonnes) OVER (PARTITION BY species, year) AS year_t
    FROM screen.monthly_catch
    WINDOW nearby AS (PARTITION BY species, area, fleet ORDER BY year RANGE BETWEEN 3 PRECEDING AND 3 FOLLOWING EXCLUDE CURRENT ROW)
)

SELECT
    concat_ws(' ', nullif(species, ''), replace(quantity, ' biomass', ''), year) AS subject,
    concat(
        coalesce(place || ': the', 'From the raw records, the'),
        ' ', concat_ws(' ', nullif(species, ''), quantity, '(' || nullif(part, '') || ')'),
        CASE doubt
            WHEN 'record' THEN format(' of {}, {} {}, is {:.1f} times that of any other year.', year, rounded(value), unit, value / compared_with)
            ELSE format(
                ' of {} is {}, against about {} in {}.', year, trim(rounded(value) || ' ' || unit),
                trim(rounded(compared_with) || ' ' || unit), if(doubt = 'median', 'other years', 'neighbouring years'))
        END,
        format(' Look for {}.', if(doubt = 'zero', 'a placeholder', slip_behind(value > compared_with)))
    ) AS message
FROM screen.series_outlier
UNION ALL
SELECT
    format('{} catch {}-{:02d}', species, year, month),
    format(
        '{} {} catch ({} {}) of {} is {} t, where no other month within three years has over {} t. Look for {}.',
        coalesce(row_at(source_file, source_row) || ': the', 'From the landings, the'), species, area, fleet,
        month_name(year, month), rounded(tonnes), rounded(largest_other_t), slip_behind(true))
FROM months
CROSS JOIN setting.checks AS rules
WHERE others >= if(source = 'supplied', rules.record_years, 3 * rules.record_years) AND largest_other_t > 0
    AND tonnes > rules.record_factor * largest_other_t AND tonnes > rules.material_share * year_t
UNION ALL
SELECT
    concat_ws(' ', species, survey, year),
    format('{}, {}: the vintages of the {} biomass ({}) in the {} survey of {} run from {} t to {} t. Check their units.',
        source_file, listed_rows, species, area, survey, year, rounded(least_t), rounded(greatest_t))
FROM vintages
CROSS JOIN setting.checks AS rules
WHERE greatest_t > rules.size_factor * least_t
UNION ALL
SELECT
    concat_ws(' ', species, season, 'TAC', year),
    format('{}, row {}: the {} TAC for {} is {} t, which looks like thousands of tonnes.',
        source_file, source_row, species, year, tonnes)
FROM input.tac_history
CROSS JOIN setting.checks AS rules
WHERE tonnes > 0 AND tonnes < rules.smallest_tac_t
UNION ALL
SELECT
    concat_ws(' ', species, source_file),
    format('{}: its {} average {:.0f} cm, which is over catch.max_length_cm and looks like millimetres.',
        source_file, species, exact_sum(fish * length_cm) / exact_sum(fish))
FROM lengths
CROSS JOIN setting.catch AS rules
GROUP BY source_file, species, rules.max_length_cm
HAVING exact_sum(fish * length_cm) > rules.max_length_cm * exact_sum(fish)
