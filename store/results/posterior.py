"""What `agulhas sample` stores."""

from ..tables import Field, Table
from .assessment import AREA, FIT_KEY, PARAMETER_NAME, QUANTITY, YEAR

_CHAIN = Field("chain", "INTEGER", "Number of the chain, from 1.")
_DRAW = Field("draw", "INTEGER", "Number of the stored draw within its chain, from 1.")
_VALUE = Field("value", "DOUBLE", "The value drawn.")
_SUMMARY = (
    Field("median", "DOUBLE", "Posterior median."),
    Field("mean", "DOUBLE", "Posterior mean."),
    Field("sd", "DOUBLE", "Posterior standard deviation."),
    Field("lower", "DOUBLE", "The 2.5th percentile."),
    Field("upper", "DOUBLE", "The 97.5th percentile."),
    Field("rhat", "DOUBLE", "Rank-normalised split R-hat; null if constant.", nullable=True),
    Field("ess", "DOUBLE", "Bulk effective sample size; null if constant.", nullable=True),
    Field("converged", "BOOLEAN", "True if the posterior as a whole converged."),
)

CONVERGENCE = Table(
    "assessment.convergence",
    "Each posterior, and whether it converged, judged on every parameter and derived quantity.",
    (
        *FIT_KEY,
        Field("converged", "BOOLEAN", "True if the posterior is fit for advice."),
        Field("max_rhat", "DOUBLE", "Largest rank-normalised split R-hat.", nullable=True),
        Field("min_ess", "DOUBLE", "Smallest bulk effective sample size.", nullable=True),
        Field("divergences", "INTEGER", "Transitions after warm-up that diverged."),
        Field("transitions", "INTEGER", "Transitions after warm-up, in all finished chains."),
        Field("draws", "INTEGER", "Draws stored, in all finished chains."),
        Field("chains", "INTEGER", "Chains that finished."),
        Field("failed_chains", "INTEGER", "Chains that failed."),
        Field("verdict", "VARCHAR", "The verdict in words, naming any quantities at fault."),
    ),
)

CHAIN = Table(
    "assessment.chain",
    "Each Markov chain, failed ones included.",
    (
        *FIT_KEY,
        _CHAIN,
        Field("failure", "VARCHAR", "Why it failed; null if it finished.", nullable=True),
        Field("divergences", "INTEGER", "Divergences after warm-up.", nullable=True),
        Field("step_size", "DOUBLE", "Mean step size after warm-up.", nullable=True),
        Field("evaluations", "BIGINT", "Gradients evaluated after the pilots.", nullable=True),
        Field("seconds", "DOUBLE", "Processor time spent on them.", nullable=True),
    ),
)

PARAMETER_DRAW = Table(
    "assessment.parameter_draw",
    "Posterior draws of every estimated parameter.",
    (*FIT_KEY, _CHAIN, _DRAW, PARAMETER_NAME, _VALUE),
)

SERIES_DRAW = Table(
    "assessment.series_draw",
    "Posterior draws of every derived quantity.",
    (*FIT_KEY, _CHAIN, _DRAW, AREA, YEAR, QUANTITY, _VALUE),
)

POSTERIOR_PARAMETER = Table(
    "assessment.posterior_parameter",
    "The posterior of every estimated parameter.",
    (*FIT_KEY, PARAMETER_NAME, *_SUMMARY),
)

POSTERIOR_SERIES = Table(
    "assessment.posterior_series",
    "The posterior of every derived quantity.",
    (*FIT_KEY, AREA, YEAR, QUANTITY, *_SUMMARY),
)

TABLES = (CONVERGENCE, CHAIN, PARAMETER_DRAW, SERIES_DRAW, POSTERIOR_PARAMETER, POSTERIOR_SERIES)
