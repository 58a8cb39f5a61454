"""One `[[inputs.ices]]` entry as rows of the survey inputs, which then meet the usual checks."""

from collections.abc import Mapping

import polars as pl

from ....store.settings import SETTINGS_NAME
from ....store.settings.ices import IcesSurvey
from ....store.settings.inputs import FileMapping
from ...inputs import declared_inputs
from ..derived import Batches, derived_batch
from ..grid import ROW
from ..log import refusal
from ..plausibility import PLUS_GROUP
from ..single_fish import lower_edge
from ..values import Parser
from .acoustic import acoustic_intervals
from .biotic import trawl_samples
from .choices import IN_ENTRY
from .design import TRACK, assign_hauls, read_strata
from .files import SurveyFiles
from .hauls import find_hauls
from .records import FILE, as_numbers, refuse, some_of
from .species import read_strengths, settle_species

_AGE = "BiologyIndividualAge"
_GROUP = pl.format("hauls of {} in {}", "transect", "stratum")


def add_survey(
    files: SurveyFiles, entry: IcesSurvey, synonyms: Mapping[str, str], batches: Batches
) -> None:
    """Read the entry's files, and add their rows to the batches."""
    parser = Parser(files.settings.inputs, FileMapping(input="trawl_lengths"), synonyms)
    columns, log = declared_inputs()["trawl_lengths"].by_name, files.log
    species = {parser.parse_one(columns["species"], n)[0]: s for n, s in entry.species.items()}
    by_category = {each.upper(): name for name in species for each in species[name].categories}
    by_code = {each: name for name in species for each in species[name].code}

    strengths = read_strengths(files, entry, by_category)
    stated = strengths.get_column("khz").drop_nulls().unique()
    khz = entry.frequency_khz or (stated[0] if len(stated) == 1 else None)
    acoustic = files.ices("Acoustic", entry.acoustic, "acoustic_intervals", entry.side_tables)
    intervals, khz = acoustic_intervals(files, entry, acoustic, by_category, khz)
    biotic = files.ices("Biotic", entry.biotic, "trawl_lengths", entry.side_tables)
    assigned = assign_hauls(files, entry, intervals.select(TRACK).unique())
    assigned, hauls = find_hauls(assigned, biotic["Haul"], entry, log)
    lengths, fish = trawl_samples(biotic, hauls, by_code, entry, log)
    assigned = assigned.join(lengths, on="trawl", how="semi", maintain_order="left")
    _check_assigned(intervals, assigned, lengths)

    filled = {
        "strata": read_strata(files, entry),
        "acoustic_intervals": [intervals.with_columns(trawl=_GROUP)],
        "trawl_groups": [assigned.with_columns(trawl_group=_GROUP)],
        "fish_weights": [fish.filter(pl.col("weight_g") > 0)],
        "otoliths": [_otoliths(fish)] if entry.ages else [],
        "trawl_lengths": [],
        "species": [],
    }
    for name, given in species.items():
        is_own = pl.col("species") == name
        own = lengths.filter(is_own)
        if own.is_empty():
            raise refusal(SETTINGS_NAME, "a species with lengths in the assigned hauls", name)
        curve = strengths.filter(is_own, pl.col("khz").fill_null(khz) == khz)
        step_cm, row = settle_species(name, given, curve, own, batches.get("species", ()), log)
        filled["species"] += [] if row is None else [row]
        filled["trawl_lengths"].append(_in_classes(own, step_cm))

    survey = pl.lit(parser.parse_one(columns["survey"], entry.survey)[0], pl.String)
    year = entry.year or _year_of(acoustic["Cruise"])
    for name, frames in filled.items():
        for frame in frames:
            rows = frame.with_columns(survey=survey, source=survey, year=year)
            for (file,), part in rows.group_by(FILE, maintain_order=True):
                batches.setdefault(name, []).append(derived_batch(name, files.folder, file, part))


def _check_assigned(intervals: pl.DataFrame, assigned: pl.DataFrame, lengths: pl.DataFrame) -> None:
    sampled = assigned.filter(pl.col("weight").fill_null(1) > 0).join(
        lengths.select("trawl", "species").unique(), on="trawl"
    )
    bare = intervals.filter(pl.col("nasc") > 0).join(sampled, on=[*TRACK, "species"], how="anti")
    refuse(
        bare.unique([*TRACK, "species"], keep="first", maintain_order=True),
        "in a table of `hauls` a haul with lengths of this species, for its transect or stratum",
        pl.format("{} on transect {} of {}", "species", "transect", "stratum"),
    )


def _otoliths(fish: pl.DataFrame) -> pl.DataFrame:
    aged = as_numbers(fish.drop_nulls(_AGE), _AGE)
    if aged.is_empty():
        raise refusal(
            SETTINGS_NAME, "`ages` only where fish of the assigned hauls have an IndividualAge"
        )
    refuse(aged.filter(pl.col(_AGE) % 1 != 0), "a whole number", _AGE)
    is_plus = pl.col("BiologyAgePlusGroup").is_in(["plusgroup", "+"]).fill_null(False)
    return aged.with_columns(
        is_plus.alias(PLUS_GROUP), age=pl.col(_AGE).clip(0, 999), area=pl.lit("all"), count=1
    )


def _in_classes(lengths: pl.DataFrame, step_cm: float) -> pl.DataFrame:
    return (
        lengths.with_columns(lower_edge(pl.col("length_cm"), pl.lit(step_cm)))
        .group_by("trawl", "species", "length_cm", maintain_order=True)
        .agg(pl.col("count").sum(), pl.col(FILE, ROW, "sample_mass_g").first())
    )


def _year_of(cruises: pl.DataFrame) -> int:
    years = cruises.get_column("CruiseStartDate").str.extract(r"^(\d{4})-").unique().sort()
    if len(years) != 1 or years[0] is None:
        expected = f"`year` {IN_ENTRY}, since the years of its cruises are {some_of(years)}"
        raise refusal(SETTINGS_NAME, expected)
    return int(years[0])
