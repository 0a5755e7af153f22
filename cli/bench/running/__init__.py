"""Carrying out runs: each solver in a process of its own, its answer checked and recounted."""
