"""Settings under `[sampling]`."""

from pydantic import Field

from .base import Section


class SamplingSettings(Section):
    """How `agulhas sample` draws a posterior, and when it counts as converged."""

    chains: int = Field(default=4, ge=2, le=256)
    """Number of Markov chains. They share all the cores, or a cluster."""
    draws: int | None = Field(default=None, ge=10)
    """Draws that each chain keeps. By default the chains stop once the verdict is met."""
    max_draws: int = Field(default=2500, ge=10)
    """The most that each chain then keeps. It has no effect where `draws` is set."""
    thin: int = Field(default=1, ge=1)
    """Transitions for each draw kept. Raising it lengthens the chains but not the tables."""
    warmup: int = Field(default=75, ge=20)
    """Transitions in which each chain finds the posterior, before the first pilot."""
    pilot_draws: int = Field(default=100, ge=10)
    """Draws of each chain in each pilot, the short runs that set the metric and step size."""
    max_pilots: int = Field(default=6, ge=1)
    """Pilots repeat with smaller steps until few transitions diverge, at most this often."""
    target_acceptance: float = Field(default=0.85, gt=0, lt=1)
    """Sets the first pilot's step size. Higher is slower, with fewer divergences."""
    max_tree_depth: int = Field(default=8, ge=1, le=15)
    """A transition takes at most 2 to this power steps."""
    seed: int = Field(default=1, ge=0, lt=2**63)
    """Seed of the random numbers."""
    max_rhat: float = Field(default=1.01, gt=1)
    """The largest R-hat that a converged posterior may have."""
    min_ess: float = Field(default=400, gt=0)
    """The smallest bulk effective sample size that it may have."""
    max_divergent_share: float = Field(default=0.01, gt=0, le=1)
    """The share of its transitions that diverge must be below this."""
