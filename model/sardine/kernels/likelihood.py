"""The likelihood's forms. Each returns its part of the objective and starts the reverse pass."""

import math
from typing import NamedTuple

from . import lanes
from .census import Census
from .common import FLOOR, Array, Positions, kernel
from .fishing import ALL, INFECTED
from .lanes import LANES, load, root, store, zeros


class Indices(NamedTuple):
    """One element for each survey estimate."""

    largest_residual: float  # Standardised residuals count as no more than this.
    quantity: Array  # Row of the census's `abundance`.
    event: Array
    catchability: Array  # Position of its log catchability.
    coverages: Array  # How many of the `recruit_coverage` factors also apply.
    additional_variance: Array  # Position of λ²; -1 for a pin, which is a plain normal penalty.
    log_observed: Array
    known_variance: Array
    log_predicted: Array
    variance: Array
    loss: Array


class Compositions(NamedTuple):
    """Samples of proportions at length or age. The samples of a `pool` share one σ."""

    weight: float
    place: Array  # [sample, 3] its pool, then what `observation.py` needs to predict it
    precision: Array  # [sample] its weight within the pool, about 1
    root_observed: Array  # [sample, class]
    merges: Array  # [merge, 2] a class, and the class that stands for its group
    fitted: Array  # [class] 1 if it stands for a group, else 0
    in_variance: Array  # [pool, class] 1 if its residuals count towards σ
    predicted: Array  # [sample, class] amounts on entry, proportions on return
    total: Array  # [sample]
    variance: Array  # [pool] σ²
    loss: Array  # [pool]
    d_predicted: Array  # [sample + 1, class] of the amounts; the last row stays 0


class RecruitPrior(NamedTuple):
    """Normal, without the constant, in log recruits."""

    precision: float  # About each component's own mean; 0 for a flat prior.
    closing_precision: float  # Of the last November's, about the mean of the recent years.
    recent_years: int  # 0 if the last November has no recruits.
    loss: Array  # [component]


class Prevalence(NamedTuple):
    """One element for each length class in which fish were examined for the parasite."""

    event: Array
    length: Array
    examined: Array
    infected: Array
    predicted: Array
    loss: Array


@kernel
def index_likelihood(
    values: Array, at: Positions, indices: Indices, census: Census, gradient: Array
) -> float:
    """½ [z² (1 + (z / 5)⁵)^(-2/5) + ln(2π v)]: lognormal, but levelling off for outliers."""
    total = 0.0
    for index in range(len(indices.loss)):
        cell, extra = (indices.quantity[index], indices.event[index]), indices.additional_variance
        coverages = range(at.recruit_coverage, at.recruit_coverage + indices.coverages[index])
        seen = census.abundance[cell]
        for position in coverages:
            seen *= values[position]
        indices.log_predicted[index] = math.log(seen) + values[indices.catchability[index]]
        residual = indices.log_predicted[index] - indices.log_observed[index]
        variance = indices.known_variance[index]
        loss, slope = 0.5 * residual**2 / variance, 1.0
        if extra[index] >= 0:
            variance += values[extra[index]]
            square = residual**2 / variance
            relative = square / indices.largest_residual**2
            swell = 1 + relative**2 * math.sqrt(relative)
            damping = swell**-0.4
            loss = 0.5 * (square * damping + math.log(2 * math.pi * variance))
            slope = damping / swell
            gradient[extra[index]] += 0.5 * (1 - slope * square) / variance
        d_log = slope * residual / variance
        gradient[indices.catchability[index]] += d_log
        for position in coverages:
            gradient[position] += d_log / values[position]
        census.d_abundance[cell] += d_log / census.abundance[cell]
        indices.variance[index], indices.loss[index] = variance, loss
        total += loss
    return total


@kernel
def _square_residuals(samples: Compositions, sample: int) -> tuple[float, float]:
    """Normalise a prediction. Returns Σ residual² over all groups, and those in σ."""
    predicted, roots = samples.predicted[sample], samples.d_predicted[sample]
    fitted, in_variance = samples.fitted, samples.in_variance[samples.place[sample, 0]]
    observed, amount = samples.root_observed[sample], zeros()
    for group in range(0, len(fitted), LANES):
        amount += load(predicted, group) * load(fitted, group)
    samples.total[sample] = lanes.total(amount)
    scale = 1 / samples.total[sample]
    squares = variance_squares = zeros()
    for group in range(0, len(fitted), LANES):
        share = load(predicted, group) * load(fitted, group) * scale
        share_root = root(share + FLOOR)
        store(predicted, group, share)
        store(roots, group, share_root)  # Kept for the reverse step.
        residual = load(observed, group) - share_root
        squares += residual * residual * load(fitted, group)
        variance_squares += residual * residual * load(in_variance, group)
    return lanes.total(squares), lanes.total(variance_squares)


@kernel
def _square_residuals_reverse(
    samples: Compositions, sample: int, d_squares: float, d_variance_squares: float
) -> None:
    predicted, adjoint = samples.predicted[sample], samples.d_predicted[sample]
    fitted, in_variance = samples.fitted, samples.in_variance[samples.place[sample, 0]]
    observed, pulls = samples.root_observed[sample], zeros()
    for group in range(0, len(fitted), LANES):
        d_square = d_squares * load(fitted, group) + d_variance_squares * load(in_variance, group)
        d_share = d_square * (1.0 - load(observed, group) / load(adjoint, group))
        store(adjoint, group, d_share)
        pulls += d_share * load(predicted, group)
    d_log_total, scale = -lanes.total(pulls), 1 / samples.total[sample]
    for group in range(0, len(fitted), LANES):
        store(adjoint, group, (load(adjoint, group) + d_log_total) * load(fitted, group) * scale)


@kernel
def composition_likelihood(samples: Compositions) -> float:
    """w Σ [(√observed - √predicted)² / (2σ²) + ln σ], with σ² the mean squared residual."""
    total, merges, predicted = 0.0, samples.merges, samples.predicted
    for merge in range(len(merges)):
        member, leader = merges[merge, 0], merges[merge, 1]
        for sample in range(len(samples.place)):
            predicted[sample, leader] += predicted[sample, member]
    for pool in range(len(samples.loss)):
        count = groups = variance_groups = squares = variance_squares = 0.0
        for sample in range(len(samples.place)):
            if samples.place[sample, 0] == pool:
                sums, precision = _square_residuals(samples, sample), samples.precision[sample]
                count, squares = count + 1, squares + precision * sums[0]
                variance_squares += precision * sums[1]
        if count == 0:
            continue
        for group in range(len(samples.fitted)):
            groups += count * samples.fitted[group]
            variance_groups += count * samples.in_variance[pool, group]
        variance = samples.variance[pool] = variance_squares / variance_groups + FLOOR
        samples.loss[pool] = samples.weight / 2 * (squares / variance + groups * math.log(variance))
        d_squares = samples.weight / (2 * variance)
        d_variance_squares = d_squares * (groups - squares / variance) / variance_groups
        for sample in range(len(samples.place)):
            if samples.place[sample, 0] == pool:
                precision = samples.precision[sample]
                d_sums = precision * d_squares, precision * d_variance_squares
                _square_residuals_reverse(samples, sample, d_sums[0], d_sums[1])
        total += samples.loss[pool]
    for merge in range(len(merges)):
        member, leader = merges[merge, 0], merges[merge, 1]
        for sample in range(len(samples.place)):
            samples.d_predicted[sample, member] = samples.d_predicted[sample, leader]
    return total


@kernel
def prevalence_likelihood(counts: Prevalence, census: Census) -> float:
    """Binomial, without the constant, in the infected share of a length class."""
    total = 0.0
    for count in range(len(counts.loss)):
        event, length = counts.event[count], counts.length[count]
        fish = census.at_length[event, ALL, length] + 2 * FLOOR
        share = (census.at_length[event, INFECTED, length] + FLOOR) / fish
        infected, clean = counts.infected[count], counts.examined[count] - counts.infected[count]
        counts.predicted[count] = share
        counts.loss[count] = -infected * math.log(share) - clean * math.log(1 - share)
        d_infected = (clean / (1 - share) - infected / share) / fish
        census.d_at_length[event, INFECTED, length] += d_infected
        census.d_at_length[event, ALL, length] -= d_infected * share
        total += counts.loss[count]
    return total


@kernel
def recruitment_prior(values: Array, at: Positions, prior: RecruitPrior, gradient: Array) -> float:
    """The closing recruits stay out of the mean, so that unseen ones change nothing else."""
    loss, recent = prior.loss, prior.recent_years
    years, total = at.count.log_recruits // len(loss), 0.0
    for component in range(len(loss)):
        first = at.log_recruits + component * years
        mean = loss[component] = 0.0
        for position in range(first, first + years):
            mean += values[position] / years
        for position in range(first, first + years):
            loss[component] += 0.5 * prior.precision * (values[position] - mean) ** 2
            gradient[position] += prior.precision * (values[position] - mean)
        if recent:
            excess = values[at.log_closing_recruits + component]
            for position in range(first + years - recent, first + years):
                excess -= values[position] / recent
            loss[component] += 0.5 * prior.closing_precision * excess**2
            gradient[at.log_closing_recruits + component] += prior.closing_precision * excess
            for position in range(first + years - recent, first + years):
                gradient[position] -= prior.closing_precision * excess / recent
        total += loss[component]
    return total
