"""The grammar, the index over a document, and the values that are parsed only when reached."""
