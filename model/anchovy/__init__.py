"""The anchovy assessment: one stock, annual steps, catch in a pulse at mid-year."""
