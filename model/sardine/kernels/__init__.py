"""The sardine model's arithmetic: one module for each process, each step beside its derivative.

A `*_reverse` function adds to the adjoints (named `d_*`: the objective's derivative with respect
to that array) of whatever its forward twin read. Kernels never allocate: see `workspace.py`.

Axes: `component`; `november`, from the one that opens the first year to the one that closes the
last; `year`, where year i runs from November i to November i + 1; `quarter`; `age`; `length`,
padded with empty classes so that loops over it need no scalar remainder. Numbers are in billions
and weights in grams, so biomass is in thousand tonnes.
"""
