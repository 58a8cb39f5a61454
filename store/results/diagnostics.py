"""What `agulhas diagnose` stores."""

from ..tables import Field, Table
from .assessment import AREA, FIT_KEY, PARAMETER_NAME, QUANTITY, YEAR

_CHECK = Field(
    "check_name",
    "VARCHAR",
    "retrospective, jitter, profile, self_test, hindcast, residuals or last_survey.",
)
_CONVERGED = Field("converged", "BOOLEAN", "True if the refit converged.")
_JITTER = Field("jitter", "INTEGER", "Number of the start, from 1.")
_OBJECTIVE_CHANGE = Field("objective_change", "DOUBLE", "Its objective less the stored fit's.")
_HELD = Field("value", "DOUBLE", "The value at which the parameter was held.")
_ESTIMATE = (
    AREA,
    YEAR,
    QUANTITY,
    Field("estimate", "DOUBLE", "Value at the refit's mode."),
    Field("lower", "DOUBLE", "Lower end of its 95% interval.", nullable=True),
    Field("upper", "DOUBLE", "Upper end of its 95% interval.", nullable=True),
)

STATISTIC = Table(
    "assessment.diagnostic_statistic",
    "The statistics that assessment.diagnostic judges.",
    (
        *FIT_KEY,
        _CHECK,
        Field("position", "INTEGER", "Order within the check."),
        Field(
            "statistic",
            "VARCHAR",
            "mohn_rho, lowest_objective_change, share_returned, coverage, relative_bias, "
            "last_year_bias, mase, runs_p_value or largest_rise.",
        ),
        Field("subject", "VARCHAR", "The quantity, parameter or data that it is about."),
        AREA,
        Field("value", "DOUBLE", "Its value; null if it cannot be computed.", nullable=True),
        Field("used", "INTEGER", "Refits (or residuals) that it rests on."),
        Field("attempted", "INTEGER", "Refits that were tried (or residuals that there are)."),
        Field("note", "VARCHAR", "Anything more that a reader needs.", nullable=True),
    ),
)

REFIT = Table(
    "assessment.refit",
    "Every fit that a diagnostic tried, failed ones included.",
    (
        *FIT_KEY,
        _CHECK,
        Field("position", "INTEGER", "Order within the check."),
        Field("refit", "VARCHAR", "Which peel, start, point, replicate, prediction or level."),
        Field("status", "VARCHAR", "converged, not_converged, or failed if it gave no result."),
        Field("reason", "VARCHAR", "Why it failed or did not converge.", nullable=True),
        Field("objective", "DOUBLE", "Objective at its mode.", nullable=True),
        Field("max_gradient", "DOUBLE", "Largest gradient there.", nullable=True),
    ),
)

RETROSPECTIVE = Table(
    "assessment.retrospective",
    "The series as estimated without the last years of data.",
    (
        *FIT_KEY,
        Field("peel", "INTEGER", "How many years were taken off, from 1."),
        Field("last_year", "INTEGER", "The last fishing year whose data it has."),
        _CONVERGED,
        *_ESTIMATE,
    ),
)

JITTER = Table(
    "assessment.jitter",
    "Where each fit from a random start ended.",
    (
        *FIT_KEY,
        _JITTER,
        _CONVERGED,
        _OBJECTIVE_CHANGE,
        Field("biomass_change", "DOUBLE", "Its largest relative difference in biomass_t, in size."),
    ),
)

JITTER_PARAMETER = Table(
    "assessment.jitter_parameter",
    "The estimated parameters of each fit from a random start.",
    (
        *FIT_KEY,
        _JITTER,
        PARAMETER_NAME,
        Field("start", "DOUBLE", "The value that it started from."),
        Field("estimate", "DOUBLE", "The value that it ended at."),
    ),
)

PROFILE = Table(
    "assessment.profile",
    "The best fit with one parameter held at each of several values.",
    (
        *FIT_KEY,
        PARAMETER_NAME,
        _HELD,
        _CONVERGED,
        _OBJECTIVE_CHANGE,
        Field("last_biomass_t", "DOUBLE", "Its biomass in the last year, over all areas."),
    ),
)

PROFILE_TERM = Table(
    "assessment.profile_term",
    "Each profile by term of the objective; a point's rows sum to its objective_change.",
    (
        *FIT_KEY,
        PARAMETER_NAME,
        _HELD,
        Field("term", "VARCHAR", "A source of data, a penalty, or parameter_priors."),
        AREA,
        Field("change", "DOUBLE", "The term here less the term in the stored fit."),
    ),
)

SELF_TEST = Table(
    "assessment.self_test",
    "Fits to observations simulated from the stored fit, whose series are then the truth.",
    (
        *FIT_KEY,
        Field("replicate", "INTEGER", "Number of the simulated data set, from 1."),
        _CONVERGED,
        *_ESTIMATE,
        Field("truth", "DOUBLE", "The value that the data were simulated from."),
    ),
)

HINDCAST = Table(
    "assessment.hindcast",
    "Index observations as predicted by fits that had neither them nor any later year.",
    (
        *FIT_KEY,
        Field("index_name", "VARCHAR", "The index, such as november or recruit."),
        AREA,
        YEAR,
        _CONVERGED,
        Field("observed", "DOUBLE", "The observation, in the unit of assessment.observation."),
        Field("predicted", "DOUBLE", "The prediction of it."),
        Field("previous", "DOUBLE", "The observation before it: the naive prediction."),
        Field("error", "DOUBLE", "Observed less predicted, on the scale of the index's error."),
        Field("naive_error", "DOUBLE", "Observed less previous, on that scale."),
    ),
)

RESIDUAL_RUN = Table(
    "assessment.residual_run",
    "The residuals that the runs tests are made on.",
    (
        *FIT_KEY,
        Field("subject", "VARCHAR", "An index, or the mean length or age of a source of samples."),
        AREA,
        YEAR,
        Field("residual", "DOUBLE", "Observed less predicted: in SDs, or in cm or years."),
    ),
)

SURVEY_RESPONSE = Table(
    "assessment.survey_response",
    "The sardine advice from fits with the last survey scaled.",
    (
        *FIT_KEY,
        Field("area", "VARCHAR", "The component whose estimate was scaled, or all."),
        Field("level", "DOUBLE", "What the estimate was multiplied by."),
        _CONVERGED,
        Field("survey_t", "DOUBLE", "The scaled estimate of that area."),
        Field("fitted_t", "DOUBLE", "The refit's prediction of it."),
        Field("split", "VARCHAR", "How the catch is shared out, as in advice.catch_ceiling."),
        Field("ceiling_t", "DOUBLE", "The catch ceiling.", nullable=True),
        Field("largest_t", "DOUBLE", "The largest catch by the key diagnostic.", nullable=True),
    ),
)

TABLES = (
    STATISTIC,
    REFIT,
    RETROSPECTIVE,
    JITTER,
    JITTER_PARAMETER,
    PROFILE,
    PROFILE_TERM,
    SELF_TEST,
    HINDCAST,
    RESIDUAL_RUN,
    SURVEY_RESPONSE,
)
