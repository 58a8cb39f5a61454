"""The command line and the Python entry point, which compose the stages."""
