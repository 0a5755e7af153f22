"""A reason for each change of a plan, read off the plan itself with no solver.

Each relation that forces a change is an edge from one name to another. A breadth-first search over them, from
the request outward, gives each change its nearest cause, so following causes always ends. A removal gets no
such cause if the package could be put back: nothing forces it then.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Protocol, runtime_checkable

from criteria import Criteria, Scene, parse_criteria
from cudf_parser import Atom, Package, Request, Universe
from resolver.encoding.demands import kept_features
from resolver.explain.mentions import Mentions
from resolver.explain.reason import Reason
from resolver.explain.restoring import Restorer
from resolver.explain.wording.phrases import age
from resolver.explain.wording.reasons import reason_text
from resolver.result import Plan
from resolver.universes.arguments import bind_to_plan, check_options
from resolver.universes.bars import Bars
from resolver.universes.relations import read_request

_MOST_WEIGHED = 30
"""Naming the measures that a removal improves takes a recount, so it is done for at most this many."""


@runtime_checkable
class _HasOwnReasons(Protocol):
    """A universe with rules beyond its relations, as apt's has. Each of its reasons has a `rule`."""

    def own_reasons(self, plan: Plan) -> Iterable[Reason]: ...


def reasons(
    universe: Universe, request: Request, plan: Plan, criteria: str | Criteria | None = None
) -> Mapping[str, Reason]:
    """The reason for each name that the plan changes.

    With the plan's `criteria`, a removal that nothing forces names the measures that it improves.
    """
    check_options(universe=universe, plan=plan, criteria=criteria)
    universe, request = bind_to_plan(universe, request, plan)
    criteria = parse_criteria(criteria) if isinstance(criteria, str) else criteria
    request, changes = read_request(universe, request), _Changes(universe, plan)
    subjects = {package.name: package for package in (*plan.remove, *plan.install)}
    needless = changes.needless_removals(request)
    causes = _Causes(changes)
    unprompted = []
    for reason in (*changes.arrivals(), *changes.departures()):
        if reason.package.name in needless:
            continue
        if reason.cause is not None and reason.cause.name in subjects:
            causes.edges.setdefault(reason.cause.name, []).append(reason)
        elif lost := changes.lost_suppliers(reason):
            for package in lost:  # a stand-in follows from the loss, and must not be taken for its cause
                causes.edges.setdefault(package.name, []).append(reason)
        else:
            unprompted.append(reason)
    causes.spread(changes.requested(request))
    causes.spread(changes.barred(request))
    own = list(universe.own_reasons(plan)) if isinstance(universe, _HasOwnReasons) else []
    causes.spread(reason for reason in own if reason.rule == "security_fix")
    caused = {reason.package.name for edges in causes.edges.values() for reason in edges}
    causes.spread(
        each for each in unprompted if each.kind != "recommended" or each.package.name not in caused
    )
    causes.follow(reason for reason in own if reason.kind == "newer")
    causes.spread(Reason("newer", package) for package in plan.install if changes.is_upgrade(package))
    causes.spread(unprompted)
    for name in sorted(subjects.keys() - causes.found.keys(), key=lambda name: (name in caused, name)):
        causes.spread([Reason("criteria", subjects[name])])
    gains: dict[str, tuple[str, ...]] = {}
    if criteria is not None and 0 < len(needless) <= _MOST_WEIGHED:
        gains = dict(_gains(Scene(universe, request), criteria, changes.after, needless))
    wording = partial(reason_text, universe)
    found = {
        name: Reason(
            "criteria" if each.kind == "needed" and changes.is_shared(each) else each.kind,
            each.package,
            each.cause,
            each.atoms,
            gains.get(name, ()),
            each.rule,
            each.related,
            wording=wording,
        )
        for name, each in causes.found.items()
    }
    for each in own:
        if each.rule not in ("same_source", "goes_with"):
            name = each.package.name
            found[name] = replace(found[name], rule=each.rule, related=each.related)
    return found


def _gains(
    scene: Scene, criteria: Criteria, after: frozenset[Package], needless: Mapping[str, frozenset[Package]]
) -> Iterator[tuple[str, tuple[str, ...]]]:
    """For each removed name, the measures that would be worse if it stayed."""
    terms = [(weight, each, each.count(scene, after)) for cost in criteria.costs for weight, each in cost]
    for name, difference in needless.items():
        other = after ^ difference
        worse = (
            each.name for weight, each, value in terms if weight * (each.count(scene, other) - value) > 0
        )
        yield name, tuple(dict.fromkeys(worse))


class _Causes:
    def __init__(self, changes: "_Changes") -> None:
        self._changes = changes
        self.edges: dict[str, list[Reason]] = {}
        self.found: dict[str, Reason] = {}

    def follow(self, links: Iterable[Reason]) -> None:
        """Adopt each reason once its related package has one. A shared source comes first."""
        waiting = sorted(links, key=lambda link: link.rule != "same_source")
        while ready := [
            link
            for link in waiting
            if link.related and link.related.name in self.found and link.package.name not in self.found
        ]:
            self.spread(link for link in ready if link.rule == ready[0].rule)

    def spread(self, starts: Iterable[Reason]) -> None:
        """Adopt the reasons and all that follow from them, those that force before those that recommend.

        A clause that several incoming packages meet forces none of them. It comes last, and accounts for
        one only if no other has a reason.
        """
        queues = forcing, recommending, shared = deque[Reason](), deque[Reason](), deque[Reason]()

        def enqueue(reason: Reason) -> None:
            plain = recommending if reason.kind == "recommended" else forcing
            (shared if self._changes.is_shared(reason) else plain).append(reason)

        for start in starts:
            enqueue(start)
        while any(queues):
            reason = (forcing or recommending or shared).popleft()
            if reason.package.name not in self.found and self.found.keys().isdisjoint(
                self._changes.rivals(reason)
            ):
                self.found[reason.package.name] = reason
                for edge in self.edges.get(reason.package.name, ()):
                    enqueue(edge)


class _Changes:
    def __init__(self, universe: Universe, plan: Plan) -> None:
        self.universe = universe
        self.plan = plan
        self.incoming = frozenset(plan.install)
        self.outgoing = frozenset(plan.remove)
        self.after = plan.installation
        self._mentions = Mentions(plan.install), Mentions.of_installed(universe)
        self._suppliers: dict[tuple[Atom, ...], list[Package]] = {}

    def needless_removals(self, request: Request) -> dict[str, frozenset[Package]]:
        """The names that go although they could stay, each with how the installation would then differ."""
        gone = [
            old.name for old in self.plan.remove if self.after.isdisjoint(self.universe.versions(old.name))
        ]
        if not gone:
            return {}
        restorer = Restorer(self.universe, request, self.after, self._mentions)
        found: dict[str, frozenset[Package]] = {}
        returned: dict[str, frozenset[Package]] = {}
        for name in dict.fromkeys(gone):
            # What came back with another name could stay too. Its own difference matters only to `_gains`.
            if name in returned and len(found) > _MOST_WEIGHED:
                found[name] = returned[name]
            elif difference := restorer.restore(name):
                found[name] = difference
                returned.update({package.name: difference for package in difference})
        return found

    def rivals(self, reason: Reason) -> list[str]:
        """The other incoming names that meet the clause which a reason rests on."""
        if reason.kind not in ("needed", "recommended"):
            return []
        return [each.name for each in self.suppliers(reason.atoms) if each.name != reason.package.name]

    def is_shared(self, reason: Reason) -> bool:
        """Whether the clause which a reason rests on stays met if only its own name is put back."""
        if reason.kind not in ("needed", "recommended"):
            return False
        return any(each.name != reason.package.name for each in self._among(reason.atoms, self.after))

    def lost_suppliers(self, reason: Reason) -> list[Package]:
        """The outgoing packages that met the clause which a reason rests on."""
        return self._among(reason.atoms, self.outgoing) if reason.kind in ("needed", "recommended") else []

    def is_upgrade(self, package: Package) -> bool:
        before = [old for old in self.universe.versions(package.name) if old.installed]
        return bool(before) and age(self.universe, package) > max(age(self.universe, old) for old in before)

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

    def barred(self, request: Request) -> Iterator[Reason]:
        bars = Bars(self.universe, request)
        for package in self.plan.remove if self.universe.has_labels or request.constraints else ():
            for atom in bars.broken(package):
                yield Reason("constrained", package, atoms=(atom,))
            if self.universe.why_unusable(package):
                yield Reason("unusable", package)

    def arrivals(self) -> Iterator[Reason]:
        """What the packages of the final installation ask for or drive out."""
        for mentions in self._mentions:
            for package, clause in mentions.needing(self.incoming) if self.incoming else ():
                for supplier in self.suppliers(clause) if package in self.after else ():
                    yield Reason("needed", supplier, package, clause)
            for package, clause in mentions.recommending(self.incoming) if self.incoming else ():
                for supplier in self.suppliers(clause) if package in self.after else ():
                    yield Reason("recommended", supplier, package, clause)
            for package, atoms in mentions.excluding(self.outgoing) if self.outgoing else ():
                for rival in self._among(atoms, self.outgoing) if package in self.after else ():
                    if rival.name != package.name:
                        yield Reason("conflicts", rival, package, atoms)

    def departures(self) -> Iterator[Reason]:
        """Why the outgoing packages cannot stay, and what must come in their place."""
        for package in self.plan.remove:
            for atom in package.conflicts:
                for rival in self._among([atom], self.after):
                    if rival.name != package.name:
                        yield Reason("conflicts", package, rival, (atom,))
            for clause in package.depends:
                if not self._among(clause, self.after):
                    lost = self._among(clause, self.outgoing)
                    yield from (Reason("broken", package, cause, clause) for cause in lost)
                    if not lost and not self.universe.why_unusable(package):
                        yield Reason("broken", package, None, clause)
            for feature in kept_features(self.universe, package):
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
