"""Freezing a project, recomputing a frozen one, and comparing any two."""
