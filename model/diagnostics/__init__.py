"""Checks of a fit: each refits the model many times, and reports a few statistics."""
