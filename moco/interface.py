"""What a host such as `resolver` may use of the optimiser, beyond the public names of `moco`.

A budget; a search that it can start and watch; and a SAT oracle with sums over it, for questions of its own.
"""

from moco.algorithms import ALGORITHMS, Method, select
from moco.driver import Order, checked_gap, run
from moco.encodings.counter import Counter
from moco.leximax.balanced import Found, Scale, balance
from moco.maxsat.oll import Oll
from moco.problem import Defect
from moco.sat.budget import Budget, Expired
from moco.sat.oracle import OUT_OF_CONFLICTS, Oracle
from moco.search.archive import Archive, covers
from moco.search.state import Levels, Search
from moco.sums import Sum, has_large_weights, holds

__all__ = [
    "ALGORITHMS",
    "OUT_OF_CONFLICTS",
    "Archive",
    "Budget",
    "Counter",
    "Defect",
    "Expired",
    "Found",
    "Levels",
    "Method",
    "Oll",
    "Oracle",
    "Order",
    "Scale",
    "Search",
    "Sum",
    "balance",
    "checked_gap",
    "covers",
    "has_large_weights",
    "holds",
    "run",
    "select",
]
