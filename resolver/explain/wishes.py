"""What packages would like: their first alternatives, and their recommendations. Under apt, by its rules."""

from collections.abc import Callable, Iterator, Sequence

from criteria.measures.debian import WORTH
from cudf_parser import Package, Request, Universe
from cudf_parser.model import Clause, Formula
from resolver.result import Plan


def tiers(universe: Universe, clause: Clause) -> Iterator[Sequence[Package]]:
    """The packages that meet a clause, in tiers of equally good ones, the best first."""
    if WORTH in universe.declarations:
        from resolver.debian.rules.alternatives import Alternatives
        from resolver.debian.rules.universe import DebianUniverse

        if isinstance(universe, DebianUniverse):
            return iter(universe.shared(Alternatives).tiers(clause))
    return map(universe.matching, clause)


def nearness(request: Request, plan: Plan) -> Callable[[Package], int]:
    """How many relations of the plan lie between the request and a package. The nearest matter most."""
    universe, incoming = plan.universe, set(plan.install)
    asked = (each for atom in (*request.install, *request.upgrade) for each in universe.matching(atom))
    depths = dict.fromkeys(filter(incoming.__contains__, asked), 0)
    waiting = list(depths)
    for package in waiting:
        for clause in (*package.depends, *recommendations(universe, package)):
            for other in (each for atom in clause for each in universe.matching(atom)):
                if other in incoming and other not in depths:
                    depths[other] = depths[package] + 1
                    waiting.append(other)
    return lambda package: depths.get(package, len(depths))


def recommendations(universe: Universe, package: Package) -> Formula:
    """Those that some package could meet. A document may have a `recommends` that is no formula."""
    declaration = universe.declarations.get("recommends")
    if declaration is None or declaration.type != "vpkgformula":
        return ()
    clauses = universe.value(package, "recommends") or ()
    return tuple(clause for clause in clauses if any(map(universe.matching, clause)))
