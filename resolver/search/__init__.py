"""How a goal is searched: at once, or in turns with reading more of its releases."""
