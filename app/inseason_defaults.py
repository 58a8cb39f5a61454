"""The in-season model's defaults, apart from it so that `--help` need import no library."""

ACOUSTIC_BIAS = 0.749  # Sardine's.
EXTRA_CATCHES_T = (0.0, 5_000.0, 10_000.0, 15_000.0)
