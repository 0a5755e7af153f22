"""Universes from an embedder's own releases and version labels: built at once, or fetched as needed."""
