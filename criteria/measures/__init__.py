"""The built-in measures, one file for each family."""
