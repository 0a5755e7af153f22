"""The tandem: a search from above and the core-guided search from below take turns on one solver.

Cortes, Lynce and Manquinho, "Slide&Drill, a New Approach for Multi-Objective Combinatorial
Optimization", 2024.

What either finds is blocked for both, and the first to finish has proven the front.
"""

from moco.encodings.counter import Encoding
from moco.pareto.core_guided import CoreGuided
from moco.pareto.p_minimal import PMinimal
from moco.pareto.slide_drill import SlideDrill
from moco.pareto.space import Space
from moco.search.state import Search


def tandem(
    search: Search,
    partner: str = "slide-drill",
    list: str = "stack",
    conflicts: int = 1000,
    boost: bool = True,
    seed: bool = True,
    counter: Encoding = "auto",
    plain: bool = False,
) -> None:
    """The search's archive may already hold solutions."""
    slides = partner == "slide-drill"
    space = Space(search, boost, seed, slides, counter, plain)
    from_above = SlideDrill(space, list) if slides else PMinimal(space)
    space.take_turns([CoreGuided(space).run, from_above.run], conflicts)
