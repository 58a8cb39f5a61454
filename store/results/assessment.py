"""What every fit stores, whichever the species."""

from ..tables import Field, Table

FIT_KEY = (
    Field("run", "VARCHAR", "Name of the run; `base` is a species' main fit."),
    Field("species", "VARCHAR", "The species assessed."),
)
AREA = Field("area", "VARCHAR", "The component (west or south), or all.")
YEAR = Field("year", "INTEGER", "Fishing year; a stock is counted at its end, 1 November.")
PARAMETER_NAME = Field("parameter", "VARCHAR", "Full name, such as log_recruits[west,1999].")
QUANTITY = Field("quantity", "VARCHAR", "The quantity with its unit, such as biomass_t.")

RUN = Table(
    "assessment.run",
    "Each fit, and whether it converged.",
    (
        *FIT_KEY,
        Field("converged", "BOOLEAN", "True if the fit is a sound mode, fit for advice."),
        Field("objective", "DOUBLE", "Negative log posterior density at the mode."),
        Field("max_gradient", "DOUBLE", "Largest gradient of a parameter not held by a bound."),
        Field("positive_definite", "BOOLEAN", "True if the Hessian is positive definite."),
        Field("verdict", "VARCHAR", "The verdict in words, naming any parameters at fault."),
        Field("first_year", "INTEGER", "First fishing year modelled."),
        Field("last_year", "INTEGER", "Last fishing year modelled."),
        Field("parameters_estimated", "INTEGER", "Number estimated, those on a bound included."),
        Field("parameters_on_bound", "INTEGER", "Number that ended on a bound."),
        Field("evaluations", "INTEGER", "Evaluations of the objective and its gradient."),
        Field("model", "VARCHAR", "length, or age for anchovy's own model.", nullable=True),
    ),
    is_main=True,
)

NOTE = Table(
    "assessment.note",
    "What a fit left out or assumed because of its data, and observations far from it.",
    (
        *FIT_KEY,
        Field("position", "INTEGER", "Order of the note, from 0."),
        Field("note", "VARCHAR", "The note."),
    ),
)

DERIVED_SETTING = Table(
    "assessment.derived_setting",
    "The value that a stock's run used for each setting that it left unset.",
    (
        *FIT_KEY,
        Field("setting", "VARCHAR", "The key, such as largest_length_cm or surveys.july.month."),
        Field("value", "VARCHAR", "Its value, as JSON."),
        Field("basis", "VARCHAR", "Where it came from, in words."),
        Field("is_assumed", "BOOLEAN", "True if no data bear on it, so that it is best given."),
    ),
)

PARAMETER = Table(
    "assessment.parameter",
    "Every parameter of each fit, fixed ones included.",
    (
        *FIT_KEY,
        Field("position", "INTEGER", "Place in the parameter vector, from 0."),
        PARAMETER_NAME,
        Field("block", "VARCHAR", "The name without its labels."),
        Field("area", "VARCHAR", "The component that it belongs to, if any.", nullable=True),
        Field("year", "INTEGER", "The year that it belongs to, if any.", nullable=True),
        Field("detail", "VARCHAR", "Any other label, such as an age or period.", nullable=True),
        Field("description", "VARCHAR", "What the block means."),
        Field("status", "VARCHAR", "estimated, fixed, at_lower_bound or at_upper_bound."),
        Field("reason", "VARCHAR", "Why it is fixed.", nullable=True),
        Field("estimate", "DOUBLE", "Value at the mode, or the fixed value."),
        Field("standard_error", "DOUBLE", "From the Hessian, if estimated.", nullable=True),
        Field("lower", "DOUBLE", "Lower end of the 95% interval.", nullable=True),
        Field("upper", "DOUBLE", "Upper end of the 95% interval.", nullable=True),
        Field("lower_bound", "DOUBLE", "Least value allowed, if any.", nullable=True),
        Field("upper_bound", "DOUBLE", "Greatest value allowed, if any.", nullable=True),
        Field("prior", "VARCHAR", "Its prior in words, unless fixed.", nullable=True),
        Field("gradient", "DOUBLE", "Gradient of the objective, unless fixed.", nullable=True),
    ),
    is_main=True,
)

COVARIANCE = Table(
    "assessment.covariance",
    "The inverse Hessian of the parameters that are neither fixed nor on a bound.",
    (
        *FIT_KEY,
        Field("position", "INTEGER", "One parameter's position in assessment.parameter."),
        Field("other_position", "INTEGER", "The other's, which is never smaller."),
        Field("covariance", "DOUBLE", "Their covariance."),
    ),
)

SERIES = Table(
    "assessment.series",
    "Derived quantities by year at the mode, with delta-method intervals.",
    (
        *FIT_KEY,
        AREA,
        YEAR,
        QUANTITY,
        Field("estimate", "DOUBLE", "Value at the mode."),
        Field("standard_error", "DOUBLE", "Null without a usable Hessian.", nullable=True),
        Field("lower", "DOUBLE", "Lower end of the 95% interval.", nullable=True),
        Field("upper", "DOUBLE", "Upper end of the 95% interval.", nullable=True),
    ),
)

LIKELIHOOD = Table(
    "assessment.likelihood",
    "The objective by term; a fit's rows sum to its objective.",
    (
        *FIT_KEY,
        Field("term", "VARCHAR", "A source of data, a penalty, or parameter_priors."),
        AREA,
        Field("value", "DOUBLE", "Its negative log density."),
    ),
)

OBSERVATION = Table(
    "assessment.observation",
    "Each fitted index observation, with its prediction and residual.",
    (
        *FIT_KEY,
        Field("index_name", "VARCHAR", "The index, such as november or recruit."),
        AREA,
        Field("year", "INTEGER", "Fishing year of the observation."),
        Field("unit", "VARCHAR", "Unit of observed and predicted: t, billion or share."),
        Field("observed", "DOUBLE", "The observation."),
        Field("predicted", "DOUBLE", "The model's prediction of it."),
        Field("scale", "VARCHAR", "Scale on which its error is normal: log, logit or linear."),
        Field("sd", "DOUBLE", "SD of the error on that scale, extra variance included."),
        Field("observed_lower", "DOUBLE", "The observation less 1.96 SD on that scale."),
        Field("observed_upper", "DOUBLE", "The observation plus 1.96 SD on that scale."),
        Field("residual", "DOUBLE", "Observed less predicted, on that scale."),
        Field("standardised_residual", "DOUBLE", "The residual over the SD."),
    ),
    is_main=True,
)

NUMBERS_AT_AGE = Table(
    "assessment.numbers_at_age",
    "The stock by age at the mode. The oldest age is a plus group.",
    (
        *FIT_KEY,
        AREA,
        YEAR,
        Field("age", "INTEGER", "Age in years."),
        Field("numbers_billion", "DOUBLE", "Number of fish."),
        Field("mean_weight_g", "DOUBLE", "Their mean weight.", nullable=True),
    ),
)

PREDATION_AT_AGE = Table(
    "assessment.predation_at_age",
    "Natural deaths by age at the mode, which are taken as predation. `all` sums the components.",
    (
        *FIT_KEY,
        AREA,
        YEAR,
        Field("age", "INTEGER", "Age at the start of the year; the oldest is a plus group."),
        Field("deaths_billion", "DOUBLE", "Fish that died naturally in the year."),
        Field("predation_t", "DOUBLE", "Their mass at the mean of the two Novembers' weights."),
        Field("at_opening_weight_t", "DOUBLE", "Their mass at the opening November's weights."),
    ),
)

TABLES = (
    RUN,
    NOTE,
    DERIVED_SETTING,
    PARAMETER,
    COVARIANCE,
    SERIES,
    LIKELIHOOD,
    OBSERVATION,
    NUMBERS_AT_AGE,
    PREDATION_AT_AGE,
)
