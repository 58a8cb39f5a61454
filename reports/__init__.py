"""Queries stored results, draws figures and renders documents. Nothing here computes a result."""
