"""A reason for each change of a plan, read off the plan itself with no search.

Each relation that forces a change is an edge from one name to another. A breadth-first search over them, from
the request outward, gives each change its nearest cause, so following causes always ends.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping

from cudf_parser import Atom, Package, Request, Universe
from resolver.explain.answers import Reason
from resolver.result import Plan


def reasons(universe: Universe, request: Request, plan: Plan) -> Mapping[str, Reason]:
    """The reason for each name that the plan changes."""
    changes = _Changes(universe, plan)
    subjects = {package.name: package for package in (*plan.remove, *plan.install)}
    causes = _Causes()
    unprompted = []
    for reason in (*changes.arrivals(), *changes.departures()):
        if reason.cause is not None and reason.cause.name in subjects:
            causes.edges.setdefault(reason.cause.name, []).append(reason)
        else:
            unprompted.append(reason)
    causes.spread(changes.requested(request))
    causes.spread(reason for reason in unprompted if reason.kind != "recommended")
    causes.spread(Reason("newer", package) for package in plan.install if changes.is_upgrade(package))
    causes.spread(unprompted)
    caused = {reason.package.name for edges in causes.edges.values() for reason in edges}
    for name in sorted(subjects.keys() - causes.found.keys(), key=lambda name: (name in caused, name)):
        causes.spread([Reason("criteria", subjects[name])])
    return causes.found


class _Causes:
    def __init__(self) -> None:
        self.edges: dict[str, list[Reason]] = {}
        self.found: dict[str, Reason] = {}

    def spread(self, starts: Iterable[Reason]) -> None:
        """Adopt the reasons and all that follow from them, those that force before those that recommend."""
        forcing, recommending = deque(starts), deque[Reason]()
        while forcing or recommending:
            reason = (forcing or recommending).popleft()
            if self.found.setdefault(reason.package.name, reason) is reason:
                for edge in self.edges.get(reason.package.name, ()):
                    (recommending if edge.kind == "recommended" else forcing).append(edge)


class _Changes:
    def __init__(self, universe: Universe, plan: Plan) -> None:
        self.universe = universe
        self.plan = plan
        self.incoming = frozenset(plan.install)
        self.outgoing = frozenset(plan.remove)
        self.staying = [package for package in universe.installed if package not in self.outgoing]
        self.after = self.incoming.union(self.staying)
        self._suppliers: dict[tuple[Atom, ...], list[Package]] = {}

    def is_upgrade(self, package: Package) -> bool:
        before = [old.version for old in self.universe.versions(package.name) if old.installed]
        return bool(before) and package.version > before[-1]

    def requested(self, request: Request) -> Iterator[Reason]:
        for atom in request.install:
            arriving = self._among([atom], self.incoming)
            named = [package for package in arriving if package.name == atom.name]
            for package in named or self.suppliers((atom,)):
                yield Reason("requested", package, atoms=(atom,))
        for atom in request.remove:
            for package in self._among([atom], self.outgoing):
                yield Reason("requested", package, atoms=(atom,))
        # A request to upgrade everything asks for no package in particular.
        named_all = {atom.name for atom in request.upgrade} >= {old.name for old in self.universe.installed}
        everything = named_all and len(request.upgrade) > 1
        for atom in request.upgrade:
            for package in self._among([Atom(atom.name)], self.incoming):
                if not (everything and self.is_upgrade(package)):
                    yield Reason("requested", package, atoms=(atom,))
        for atom in request.upgrade:
            renewed = {package.name for package in self._among([Atom(atom.name)], self.incoming)}
            for package in self._among([Atom(atom.name)], self.outgoing):
                if package.name not in renewed:
                    yield Reason("requested", package, atoms=(atom,))

    def arrivals(self) -> Iterator[Reason]:
        """What the packages of the final installation ask for or drive out."""
        for package in (*self.plan.install, *self.staying):
            for clause in package.depends:
                for supplier in self.suppliers(clause):
                    yield Reason("needed", supplier, package, clause)
            recommends = package.properties.get("recommends")
            for clause in recommends if isinstance(recommends, tuple) else ():
                for supplier in self.suppliers(clause):
                    yield Reason("recommended", supplier, package, clause)
            for atom in package.conflicts if self.outgoing else ():
                for rival in self._among([atom], self.outgoing):
                    if rival.name != package.name:
                        yield Reason("conflicts", rival, package, (atom,))

    def departures(self) -> Iterator[Reason]:
        """What makes the outgoing packages untenable, and what their going calls for."""
        for package in self.plan.remove:
            for atom in package.conflicts:
                for rival in self._among([atom], self.after):
                    if rival.name != package.name:
                        yield Reason("conflicts", package, rival, (atom,))
            for clause in package.depends:
                if not self._among(clause, self.after):
                    lost = self._among(clause, self.outgoing)
                    yield from (Reason("broken", package, cause, clause) for cause in lost)
                    if not lost:
                        yield Reason("broken", package, None, clause)
            for feature in package.provides if package.keep == "feature" else ():
                for supplier in self.suppliers((feature,)):
                    yield Reason("kept", supplier, package, (feature,))

    def suppliers(self, clause: tuple[Atom, ...]) -> list[Package]:
        """The incoming packages that meet a clause, unless what stays, or their old version, would do."""
        found = self._suppliers.get(clause)
        if found is None:
            found = self._among(clause, self.after)
            if self.incoming.issuperset(found):
                sufficed = {old.name for old in self._among(clause, self.outgoing)}
                found = [package for package in found if package.name not in sufficed]
            else:
                found = []
            self._suppliers[clause] = found
        return found

    def _among(self, atoms: Iterable[Atom], packages: frozenset[Package]) -> list[Package]:
        return [match for atom in atoms for match in self.universe.matching(atom) if match in packages]
