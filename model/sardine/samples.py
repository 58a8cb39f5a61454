"""Lays out the observations for the likelihood kernels."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...store.settings.sardine import RECRUIT_INDEX, SardineModel
from .arrays import aligned, padded
from .data import TONNES_PER_UNIT, SardineData, class_edges, class_of, period_of
from .kernels.census import BIOMASS, RECRUITS, SPAWNING_BIOMASS, Census
from .kernels.common import Array, Positions
from .kernels.dynamics import SOUTH
from .kernels.growth import Growth
from .kernels.likelihood import Compositions, Indices, Prevalence
from .kernels.weights import Weights

PIN = "pinned_biomass"


class Pin(NamedTuple):
    """Holds a component's predicted survey biomass in the last November near a value."""

    component: int
    biomass_t: float
    log_sd: float


class IndexEntry(NamedTuple):
    """One survey estimate. The fields from `quantity` on are those of `Indices`."""

    name: str
    component: int
    year: int
    observed: float  # In tonnes, or billions of recruits.
    quantity: int
    event: int
    catchability: int
    coverages: int
    additional_variance: int
    known_variance: float


class Events:
    """The times at which the stock is counted: every November, then each mid-year survey."""

    def __init__(self, data: SardineData) -> None:
        self.survey_quarters = sorted({s.quarter for s in data.surveys.values()} - {0})
        self.places = [
            (component, november, quarter)
            for quarter in (0, *self.survey_quarters)
            for component in range(len(data.areas))
            for november in range(len(data.years) + (quarter == 0))
        ]
        self._index = {place: index for index, place in enumerate(self.places)}

    def of(self, component: int, november: int, quarter: int = 0) -> int:
        """The event of an observation that `SardineData` lists under that November."""
        return self._index[component, november - (quarter > 0), quarter]


def catchability_positions(model: SardineModel, at: Positions, name: str, years: Array) -> Array:
    """Where a biomass survey's log catchability lies in each year."""
    periods = model.surveys[name].catchability
    if not periods:
        return np.full(len(years), at.log_acoustic_bias)
    earlier = list(model.surveys.values())[: list(model.surveys).index(name)]
    first = at.log_catchability + sum(len(survey.catchability) for survey in earlier)
    return first + period_of([period.from_year for period in periods], years)


def index_entries(
    model: SardineModel, data: SardineData, at: Positions, pins: Sequence[Pin]
) -> Iterator[IndexEntry]:
    """Every biomass estimate, then every estimate of recruits, then the pins."""
    events, variances, bias = Events(data), at.additional_variance, model.yearly_bias_cv**2
    for name, survey in data.surveys.items():
        quantity = BIOMASS if model.surveys[name].measures == "biomass" else SPAWNING_BIOMASS
        catchability = catchability_positions(model, at, name, data.novembers)
        for component, november in np.argwhere(np.isfinite(survey.biomass_t)).tolist():
            yield IndexEntry(
                *(name, component, data.novembers[november], survey.biomass_t[component, november]),
                quantity=quantity,
                event=events.of(component, november, survey.quarter),
                catchability=catchability[november],
                coverages=0,
                additional_variance=variances + component,
                known_variance=survey.cv[component, november] ** 2 + bias,
            )
        variances += len(data.areas)
    for component, year in np.argwhere(np.isfinite(data.recruits_billion)).tolist():
        yield IndexEntry(
            *(RECRUIT_INDEX, component, data.years[year], data.recruits_billion[component, year]),
            quantity=RECRUITS,
            event=events.of(component, year),
            catchability=at.log_acoustic_bias,
            coverages=component + 1,
            additional_variance=variances + component,
            known_variance=data.recruit_cv[component, year] ** 2 + bias,
        )
    for pin in pins:
        yield IndexEntry(
            *(PIN, pin.component, data.years[-1], pin.biomass_t),
            quantity=BIOMASS,
            event=events.of(pin.component, len(data.years)),
            catchability=catchability_positions(model, at, next(iter(model.surveys)), data.years)[
                -1
            ],
            coverages=0,
            additional_variance=-1,
            known_variance=pin.log_sd**2,
        )


def index_unit(entry: IndexEntry) -> float:
    """An index's own unit in one of the kernels'."""
    return 1.0 if entry.quantity == RECRUITS else TONNES_PER_UNIT


def indices(model: SardineModel, entries: Sequence[IndexEntry]) -> Indices:
    """The entries as arrays."""
    whole = ("quantity", "event", "catchability", "coverages", "additional_variance")
    return Indices(
        largest_residual=float(model.largest_residual),
        **{name: np.array([getattr(e, name) for e in entries], np.int64) for name in whole},
        log_observed=np.log([entry.observed / index_unit(entry) for entry in entries]),
        known_variance=np.array([entry.known_variance for entry in entries], float),
        log_predicted=np.zeros(len(entries)),
        variance=np.zeros(len(entries)),
        loss=np.zeros(len(entries)),
    )


def survey_samples(data: SardineData) -> list[tuple[str, int, int]]:
    """The survey, component and November of each survey length frequency."""
    return [
        (name, component, november)
        for name, survey in data.surveys.items()
        for component, november in np.argwhere(survey.lengths.any(axis=2)).tolist()
    ]


def survey_lengths(model: SardineModel, data: SardineData) -> Compositions:
    """Pooled at both ends, with the plus group on its own and outside σ."""
    events, classes = Events(data), np.arange(len(class_edges(model)))
    minus, pooled = class_of(model, [model.survey_minus_cm, model.survey_pooled_from_cm])
    group = np.where(classes == classes[-1], classes, np.clip(classes, minus, pooled))
    places, observed = [], []
    for name, component, november in survey_samples(data):
        survey = data.surveys[name]
        places.append((component, events.of(component, november, survey.quarter), 0))
        observed.append(survey.lengths[component, november])
    in_variance = np.tile(classes < classes[-1], (len(data.areas), 1))
    return _compositions(model.survey_length_weight, places, observed, group, in_variance)


def catch_lengths(model: SardineModel, data: SardineData) -> Compositions:
    """From the smallest length caught to a plus group."""
    edges, sampled = class_edges(model), data.catch_lengths.any(axis=3)
    group = np.minimum(np.arange(len(edges)), class_of(model, model.catch_plus_cm))
    group[: class_of(model, model.catch_minus_cm)] = -1
    in_variance = np.ones((len(data.areas), len(edges)), bool)
    in_variance[SOUTH:, : min(class_of(model, model.south_catch_sigma_from_cm), group[-1])] = False
    places, observed = np.argwhere(sampled), data.catch_lengths[sampled]
    samples = _compositions(model.catch_length_weight, places, observed, group, in_variance)
    samples.precision[:] = data.catch_precision[sampled]
    return samples


def ages(weight: float, observed: Array, youngest: int) -> Compositions:
    """Samples [pool, time, ..., age], from the youngest age on."""
    sampled, group = observed.any(axis=-1), np.arange(observed.shape[-1])
    group[:youngest] = -1
    places = np.pad(np.argwhere(sampled), [(0, 0), (0, 3 - sampled.ndim)])
    in_variance = np.ones((len(observed), len(group)), bool)
    return _compositions(weight, places, observed[sampled], group, in_variance)


def _compositions(
    weight: float,
    places: Sequence[tuple[int, int, int]] | Array,
    observed: Sequence[Array] | Array,
    group: Array,
    in_variance: Array,
) -> Compositions:
    """`group` gives the class that stands for each class, or -1 to leave it out."""
    classes = np.arange(len(group))
    grouped = np.reshape(observed, (-1, len(group))) @ (group[:, None] == classes)
    roots = padded(np.sqrt(grouped / grouped.sum(axis=1, keepdims=True)))
    merged = (group >= 0) & (group != classes)
    return Compositions(
        weight=float(weight),
        place=np.array(places, np.int64, order="C").reshape(-1, 3),
        precision=np.ones(len(roots)),
        root_observed=roots,
        merges=np.column_stack([classes[merged], group[merged]]).astype(np.int64),
        fitted=padded(group == classes),
        in_variance=padded(in_variance & (group == classes)),
        predicted=aligned(*roots.shape),
        total=np.zeros(len(roots)),
        variance=np.zeros(len(in_variance)),
        loss=np.zeros(len(in_variance)),
        d_predicted=aligned(len(roots) + 1, roots.shape[1]),
    )


def weight_cells(data: SardineData) -> list[tuple[str, int, int, int]]:
    """The survey, component, November and age of each mean weight."""
    return [
        (name, component, november, age)
        for name, survey in data.surveys.items()
        for component, november, age in np.argwhere(np.isfinite(survey.weight_at_age_g)).tolist()
    ]


def weights(data: SardineData, growth: Growth, census: Census) -> Weights:
    """In the order of `weight_cells`."""
    events, places, observed, variances = Events(data), [], [], []
    for name, component, november, age in weight_cells(data):
        survey = data.surveys[name]
        _, opening, _, moment = census.place[events.of(component, november, survey.quarter)]
        places.append((component, growth.row[opening], moment, age))
        observed.append(survey.weight_at_age_g[component, november, age])
        variances.append(survey.weight_variance[component, november, age])
    return Weights(
        place=np.array(places, np.int64).reshape(-1, 4),
        log_observed=np.log(observed),
        sampling_variance=np.array(variances, float),
        log_predicted=np.zeros(len(places)),
        variance=np.zeros(len(places)),
        loss=np.zeros(len(places)),
    )


def prevalence(data: SardineData) -> Prevalence:
    """The classes in which fish were examined, in the order of `np.nonzero(data.examined)`."""
    events, cells = Events(data), np.nonzero(data.examined)
    return Prevalence(
        event=np.array([events.of(*place) for place in zip(*cells[:2], strict=True)], np.int64),
        length=cells[2].astype(np.int64),
        examined=data.examined[cells].astype(float),
        infected=data.infected[cells].astype(float),
        predicted=np.zeros(len(cells[0])),
        loss=np.zeros(len(cells[0])),
    )
