"""The SAT oracle and its budget."""
