"""A Python project's files: requirements, `pyproject.toml`, and the three kinds of lock."""
