"""From a goal to clauses and weighted literals."""
