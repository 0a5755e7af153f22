"""The default Pareto search."""

from moco.pareto.bioptsat import bioptsat
from moco.pareto.boxes import boxes
from moco.pareto.tandem import tandem
from moco.search.state import Search


def auto(search: Search) -> bool:
    by_counters = bioptsat if len(search.objectives) == 2 else tandem
    return boxes(search) or by_counters(search, seed=False)
