"""Numerical work: fitting, sampling and projecting. Reads tables and writes tables."""

from ..store.files import refuse_numba_settings

refuse_numba_settings()
