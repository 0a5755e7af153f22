"""ParetoMCS: enumerate the minimal correction sets of all the penalties together, and keep the best.

Terra-Neves, Lynce and Manquinho's method, as given in Jabs, Berg, Niskanen and Järvisalo, "MaxSAT-Based
Bi-Objective Boolean Optimization", 2022. It needs no counter, but proves no point until it has met every set.
"""

from moco.maxsat.mss import enumerate_subsets, extend_linearly
from moco.search.state import Search


def pareto_mcs(search: Search) -> None:
    penalties = list(dict.fromkeys(penalty for total in search.objectives for penalty in total.weights))
    enumerate_subsets(search, lambda subset: extend_linearly(subset, penalties))
