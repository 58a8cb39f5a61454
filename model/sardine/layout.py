"""Places database rows in the arrays of `SardineData`, noting what is left out or assumed."""

from collections.abc import Iterable

import numpy as np

from ...store.errors import ModelError
from ...store.settings.sardine import SardineModel
from ...store.tables import Row
from .data import ALL_AREAS, SardineData, class_of
from .kernels.common import Array

FEWEST_CLASSES_TO_JUDGE = 8


def list_years(years: Iterable[int]) -> str:
    """Years with runs shortened, as in `1985-1993, 1997`."""
    ordered = np.unique(list(years))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


class Layout:
    """The data being filled in, and the notes made on the way."""

    def __init__(self, model: SardineModel, data: SardineData) -> None:
        self.model, self.data, self.species = model, data, data.species
        self.notes: list[str] = []
        self.calendar_offsets: dict[str, int] = {}  # By survey, as in `Problem`.

    def note(self, years: Iterable[int], text: str) -> None:
        """Add a note, with the years in place of `{years}`, unless there are none."""
        if listed := list(years):
            self.notes.append(text.replace("{years}", list_years(listed)))

    def note_by_area(self, where: Array, years: Array, text: str) -> None:
        """A note for each component, from flags [component, year]."""
        for area, flags in zip(self.data.areas, where, strict=True):
            self.note(years[flags], text.replace("{area}", area))

    def placed(
        self, rows: Iterable[Row], years: Array, what: str, survey: str = ""
    ) -> list[tuple[int, int, Row]]:
        """The rows of the model's areas and years, each with its component and place in time.

        Survey tables give the total beside the areas, so a total is noted only where it is alone.
        """
        first, last, areas = int(years[0]), int(years[-1]), self.data.areas
        rows, offset = list(rows), self.calendar_offsets.get(survey, 0)
        outside = {row["year"] for row in rows if not first <= row["year"] <= last}
        self.note(
            (year + offset for year in outside),
            f"Left out, as outside the model's years: {what} of {{years}}.",
        )
        inside = [row for row in rows if row["year"] not in outside]
        kept = [row for row in inside if row["area"] in areas]
        unplaced = {row["year"] for row in inside} - {row["year"] for row in kept}
        why = "for the whole stock" if areas == (ALL_AREAS,) else "by area"
        self.note(
            (year + offset for year in unplaced),
            f"Left out, as not given {why}: {what} of {{years}}.",
        )
        return [(areas.index(row["area"]), row["year"] - first, row) for row in kept]

    def classes(self, rows: list[Row], what: str) -> list[int]:
        """Each row's length class. Coarser data would leave every other class empty."""
        lengths = [row["length_cm"] for row in rows]
        gaps, step = np.diff(np.unique(lengths)), self.model.length_step_cm
        if len(gaps) >= FEWEST_CLASSES_TO_JUDGE:
            per_class = step / gaps.min()
            if per_class < 1 - 1e-6 or abs(per_class - round(per_class)) > 1e-3:
                raise ModelError(
                    f"The {what} are in classes of {gaps.min():g} cm, which do not fit the "
                    f"model's {step:g} cm; set length_step_cm to that or a multiple of it."
                )
        return class_of(self.model, lengths).tolist()

    def drop_unusable(self, what: str, estimate: Array, cv: Array, years: Array) -> None:
        """Blank the estimates [component, year] that a lognormal likelihood cannot take."""
        zero, no_cv = estimate == 0, (estimate > 0) & np.isnan(cv)
        self.note_by_area(zero, years, f"Left out, as zero: {what} ({{area}}) of {{years}}.")
        self.note_by_area(no_cv, years, f"Left out, with no CV: {what} ({{area}}) of {{years}}.")
        estimate[zero | no_cv] = np.nan
