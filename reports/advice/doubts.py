"""For page one: the warnings that bear on this year's limits."""

from typing import Any

from ..findings import findings_sql
from ..source import Source
from .projection.common import BASE_CASE

_SHOWN = 3

# The rule rests on last year's survey and TAC, and a projection on all of the sardine record.
_BEARING = r"""
WITH advised AS (
    SELECT min(used.survey_year) AS survey_year, any_value(asked.survey) AS survey,
        bool_or(asked.year IS NOT NULL) AS is_pinned,
        EXISTS (FROM advice.projection WHERE purpose = 'advice') AS is_projected,
        (SELECT min(run) FROM advice.projection_case WHERE {base_case}) AS run
    FROM advice.rule_input AS used, setting.advice AS asked
),
derived AS (
    SELECT species FROM survey.estimate AS e, advised
    WHERE e.survey = advised.survey AND year = survey_year AND source = 'derived'
),
read_files AS (
    SELECT file FROM meta.input_file, advised
    WHERE is_projected OR input IN ('survey_biomass', 'tac_history', 'corrections')
        OR EXISTS (FROM derived) AND input IN ('species', 'strata', 'acoustic_intervals',
            'trawl_lengths', 'trawl_groups', 'fish_weights')
),
judged AS (
    SELECT message, reason, last_year, check_name, subject,
        string_split(replace(subject, '/', ' '), ' ') AS words,
        is_projected AND 'sardine' IN words AS is_of_the_fit,
        coalesce(survey_year <= last_year AND (survey_year >= first_year OR NOT is_pinned), false)
            AS is_current,
        is_current AND (survey IN words OR 'TAC' IN words OR check_name = 'unused_rows'
            OR regexp_matches(message, '^(survey_biomass|tac_history|acoustic|trawl|strata)'))
            AS is_read_by_the_rule
    FROM {findings}, advised
    WHERE severity = 'warning' AND check_name NOT IN ('catch_excluded_sample', 'accepted_findings')
        AND (list_has_any(words, ['sardine', 'anchovy'])
            OR NOT EXISTS (FROM input.species WHERE species IN words))
        AND CASE
            WHEN starts_with(check_name, 'assessment_')
                THEN is_projected AND starts_with(subject, 'sardine/' || run || ' ')
            WHEN check_name = 'input_reading'
                THEN EXISTS (FROM read_files WHERE starts_with(subject, file))
            WHEN last_year IS NOT NULL
                THEN is_current OR is_of_the_fit AND first_year <= survey_year
            -- What has no year bears on the fit; in the table of species, on a derived survey too.
            ELSE is_of_the_fit OR EXISTS (
                FROM input.species AS s SEMI JOIN derived USING (species)
                WHERE starts_with(message, s.source_file) AND s.species IN words
            )
        END
)
SELECT message, reason FROM judged
ORDER BY is_read_by_the_rule DESC, is_of_the_fit DESC, is_current DESC,
    check_name LIKE 'survey%', last_year DESC NULLS FIRST, check_name, subject, message"""


def context(db: Source) -> dict[str, Any] | None:
    """The most pressing warnings, and a count of the rest and of those that were accepted."""
    bearing = db.rows(_BEARING.format(findings=findings_sql(db), base_case=BASE_CASE))
    messages = [row["message"] for row in bearing if row["reason"] is None]
    if not bearing:
        return None
    return {
        "messages": messages[:_SHOWN],
        "more": len(messages[_SHOWN:]),
        "accepted": len(bearing) - len(messages),
    }
