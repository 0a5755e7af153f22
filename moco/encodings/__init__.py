"""Sums as clauses: totalizer, sorting network, adder, and the counters that choose among them."""
