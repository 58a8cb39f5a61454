"""Snapshots of database servers. Nothing else in agulhas connects to one."""
