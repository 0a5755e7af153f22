"""Branch and bound on a linear relaxation, for objectives whose weights are large and varied, such as bytes.

OLL splits such weights into ever smaller parts, and a counter cannot list their sums. A linear program does
not mind them, and its bound is close wherever at-most-one groups hold most of the variables.
"""
