"""A plan in apt's terms."""
