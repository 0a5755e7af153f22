"""Deciding whether a box of objective values holds a solution, mostly by weighted sums.

Counters over a thousand literals make a SAT solver slow and its proofs slower, while OLL minimises a weighted
sum of the same literals at once. Each such minimum is a cut in objective space, and together the cuts outline
the convex hull of the front. A box outside the hull is empty. A box inside it usually holds a solution that a
short walk along the hull finds. Only the boxes left over need counters, and the cuts keep those small.
"""
