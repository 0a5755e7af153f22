"""What a host such as `resolver` may use of the optimiser, beyond the public names of `moco`.

A budget; a search that it can start and watch; and a SAT oracle with sums over it, for questions of its own.
"""

from moco.algorithms import ALGORITHMS, Method, select
from moco.driver import Order, run
from moco.encodings.counter import Counter
from moco.maxsat.incremental import IncrementalOll
from moco.maxsat.oll import Oll
from moco.problem import Defect
from moco.sat.budget import Budget, Expired
from moco.sat.oracle import Oracle
from moco.search.archive import Archive, covers
from moco.search.state import Search
from moco.sums import Sum, holds

__all__ = [
    "ALGORITHMS",
    "Archive",
    "Budget",
    "Counter",
    "Defect",
    "Expired",
    "IncrementalOll",
    "Method",
    "Oll",
    "Oracle",
    "Order",
    "Search",
    "Sum",
    "covers",
    "holds",
    "run",
    "select",
]
