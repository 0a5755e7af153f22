"""Locks of Python projects: their files, an index, advisories, and the plans that move the fewest pins."""
