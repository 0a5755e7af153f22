"""Criteria as text: the grammar, its syntax tree, the presets, and the words of each dialect."""
