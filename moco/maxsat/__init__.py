"""One objective: core-guided and bounding minimisers, core boosting, MSS enumeration and greedy descent."""
