"""Reads apt's archive of packages. Knows no request."""
