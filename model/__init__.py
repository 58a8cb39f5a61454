"""Numerical work: fitting, sampling and projecting. Reads tables and writes tables."""
