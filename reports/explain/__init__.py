"""In words: the allocation for a landing or a month, and what a survey's estimate rests on."""

from .landing import explain_landing, is_landing
from .month import explain_month
from .survey import explain_survey, survey_named

__all__ = ["explain_landing", "explain_month", "explain_survey", "is_landing", "survey_named"]
