"""Deciding whether a box of objective values holds a solution, by weighted sums.

Counters over a thousand literals make a SAT solver slow and its proofs slower, while OLL minimises a weighted
sum of the same literals at once. Each minimum is a supported point of the front, and a bound on all
solutions. Together the bounds outline the convex hull of the front, and a box outside the hull is empty. A
box inside it usually holds a solution that lies between the supported points around it. For the boxes left
over, the search branches on a variable, which gives each side a tighter hull.
"""
