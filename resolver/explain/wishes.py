"""What packages would like: their first alternatives, and their recommendations. Under apt, by its rules."""

from collections.abc import Iterator, Sequence

from criteria.measures.debian import WORTH
from cudf_parser import Package, Universe
from cudf_parser.model import Clause, Formula


def tiers(universe: Universe, clause: Clause) -> Iterator[Sequence[Package]]:
    """The packages that meet a clause, in tiers of equally good ones, the best first."""
    if WORTH in universe.declarations:
        from resolver.debian.rules.alternatives import Alternatives
        from resolver.debian.rules.universe import DebianUniverse

        if isinstance(universe, DebianUniverse):
            return iter(universe.shared(Alternatives).tiers(clause))
    return map(universe.matching, clause)


def recommendations(universe: Universe, package: Package) -> Formula:
    """Those that some package could meet. A document may have a `recommends` that is no formula."""
    declaration = universe.declarations.get("recommends")
    if declaration is None or declaration.type != "vpkgformula":
        return ()
    clauses = universe.value(package, "recommends") or ()
    return tuple(clause for clause in clauses if any(map(universe.matching, clause)))
