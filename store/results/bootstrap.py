"""What the bootstrap of the catch samples stores."""

from ..tables import Field, Table

_SPECIES = Field("species", "VARCHAR", "Species.")
_AREA = Field("area", "VARCHAR", "west, south or all.")
_CALENDAR_MONTH = (
    Field("year", "INTEGER", "Calendar year."),
    Field("month", "INTEGER", "Calendar month."),
)
_AGE = Field("age", "INTEGER", "0 for juveniles, 1 for adults.")
_UNCERTAINTY = (
    Field("numbers", "DOUBLE", "Number of fish raised from the samples."),
    Field("cv", "DOUBLE", "Its sampling CV; null where the samples cannot tell.", nullable=True),
    Field("samples", "INTEGER", "Samples behind it."),
    Field(
        "lone_share",
        "DOUBLE",
        "Share of the numbers that rests on samples with none to compare, and adds no variance.",
    ),
    Field("note", "VARCHAR", "Why the CV is missing or too low.", nullable=True),
)

LENGTH_CV = Table(
    "catch.length_cv",
    "Sampling uncertainty of each row of catch.raised_length.",
    (
        _SPECIES,
        Field("fleet", "VARCHAR", "directed, anchovy_bycatch or other_bycatch."),
        Field("coast", "VARCHAR", "west, south or east."),
        *_CALENDAR_MONTH,
        Field("length_cm", "DOUBLE", "Lower edge of the length class."),
        *_UNCERTAINTY,
    ),
)
MONTHLY_AGE_CV = Table(
    "catch.monthly_age_cv",
    "Sampling uncertainty of the juveniles and adults raised in each month.",
    (_SPECIES, _AREA, *_CALENDAR_MONTH, _AGE, *_UNCERTAINTY),
)
AT_AGE_CV = Table(
    "catch.at_age_cv",
    "Sampling uncertainty of the juveniles and adults raised in each fishing year.",
    (_SPECIES, _AREA, Field("year", "INTEGER", "Fishing year."), _AGE, *_UNCERTAINTY),
)

LENGTH_PRECISION = Table(
    "catch.length_precision",
    "How well each quarter's proportions at length are known. Variances are of their square roots, "
    "summed over the classes.",
    (
        _SPECIES,
        _AREA,
        Field("year", "INTEGER", "Fishing year."),
        Field("quarter", "INTEGER", "Quarter of the fishing year."),
        Field("samples", "INTEGER", "Samples behind it."),
        Field("effective_samples", "DOUBLE", "As many equal samples as would be as precise."),
        Field("borrowed_share", "DOUBLE", "Share of the fish raised from other quarters' samples."),
        Field("bootstrap_variance", "DOUBLE", "As the replicates vary; too low with few samples."),
        Field("variance", "DOUBLE", "That, with what lone and borrowed samples hide."),
    ),
)

TABLES = (LENGTH_CV, MONTHLY_AGE_CV, AT_AGE_CV, LENGTH_PRECISION)
