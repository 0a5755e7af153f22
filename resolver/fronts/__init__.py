"""Tidying, checking and recounting many plans at once. A mask is an integer with a bit for each plan."""
