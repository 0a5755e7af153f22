"""One objective: core-guided and bounding minimisers, core boosting and MSS enumeration."""
