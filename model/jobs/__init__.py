"""Runs independent jobs on this machine's cores or on a Dask cluster, and resumes them."""
