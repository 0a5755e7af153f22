"""Proofs that can be checked without the solver. `checker.py` stands alone, and the rest writes for it."""
