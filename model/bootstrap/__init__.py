"""Sampling uncertainty of the raised catch."""
