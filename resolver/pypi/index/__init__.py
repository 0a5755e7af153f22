"""A client of the simple repository API, which lists a project's releases and reads their metadata."""
