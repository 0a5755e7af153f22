"""What kind of loss each installed package would be, and which other removals would leave it unused."""

from collections.abc import Iterator, Mapping, Sequence

from cudf_parser.model import Atom, Clause, Formula
from resolver.debian.rules.roots import Roots
from resolver.debian.rules.succession import is_library, is_obsolete, successors
from resolver.debian.rules.universe import DebianPackage, DebianUniverse

_OWNER = ""
"""The start of every chain of use. No package has this name."""


class Losses:
    """A name is in use if a chain of Depends and Recommends leads to it from a package that apt keeps.

    If every such chain to `libspell` passes through `mail`, removing `mail` loses `libspell` too. An upgrade
    follows the chains of the new versions, so a package that they no longer want is no loss.
    """

    def __init__(self, universe: DebianUniverse) -> None:
        self._universe = universe
        self._roots = universe.shared(Roots)
        self._gone = frozenset(universe.policy.remove)
        self._fields = ["Recommends"] if universe.policy.settings.recommends_important else []
        self._suppliers: dict[Clause, Sequence[str]] = {}
        self._survivals: dict[str, Formula] = {_OWNER: ()}
        roots = [
            name for name, old in universe.before.items() if old in self._roots and not self._may_go(old)
        ]
        uses: dict[str, Sequence[str]] = {_OWNER: roots}
        waiting = list(roots)
        while waiting:
            name = waiting.pop()
            if name not in uses:
                uses[name] = list(dict.fromkeys(self._used_by(universe.aim(name))))
                waiting += uses[name]
        self._dominator = _dominators(uses)
        self._kinds = {old: self._judge(old) for name, old in universe.before.items() if name in uses}

    def in_use(self, name: str) -> bool:
        return name in self._dominator

    def kind(self, package: DebianPackage) -> str:
        """`required`, `offered` or `obsolete` (both manual), `automatic`, or nothing if it is no loss."""
        return self._kinds.get(package, "")

    def _judge(self, package: DebianPackage) -> str:
        if self._may_go(package):
            return ""
        required, obsolete = self._roots.is_required(package.record), is_obsolete(package)
        if required or not package.record.automatic:
            return "obsolete" if obsolete else "required" if required else "offered"
        return "" if obsolete and self._universe.policy.upgrade_all else "automatic"

    def survival(self, name: str) -> Formula:
        """What must stay for a name not to be lost: it and its dominators, or successors of them."""
        chain = []
        while name not in self._survivals:
            chain.append(name)
            name = self._dominator[name]
        formula = self._survivals[name]
        for link in reversed(chain):
            old = self._universe.before.get(link)
            formula += () if old is None else self._self_or_successor(old)
            self._survivals[link] = formula
        return formula

    def staying(self, package: DebianPackage) -> Formula:
        """What must stay for `lost(any)`: the name. A full upgrade may rename it or drop an old library."""
        return (
            self._self_or_successor(package)
            if self._universe.policy.upgrade_all
            else ((Atom(package.name),),)
        )

    def _self_or_successor(self, package: DebianPackage) -> Formula:
        if self._may_go(package):
            return ()
        return ((Atom(package.name), *(Atom(heir.name, "=", heir.version) for heir in successors(package))),)

    def _may_go(self, package: DebianPackage) -> bool:
        return package.name in self._gone or (is_obsolete(package) and is_library(package.record))

    def _used_by(self, package: DebianPackage) -> Iterator[str]:
        for clause in (*package.depends, *self._universe.formula(package.record, *self._fields)):
            names = self._suppliers.get(clause)
            if names is None:
                names = [each.name for each in self._universe.meeting(clause) if each.name not in self._gone]
                names = self._suppliers[clause] = [n for n in names if n in self._universe.before] or names[
                    :1
                ]
            yield from names


def _dominators(uses: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """For each name, the nearest one that every chain of use to it passes through.

    The iteration of Cooper, Harvey and Kennedy, over the names in reverse postorder.
    """
    order: list[str] = []
    users: dict[str, list[str]] = {_OWNER: []}
    path = [(_OWNER, iter(uses[_OWNER]))]
    while path:
        name, remaining = path[-1]
        for used in remaining:
            fresh = used not in users
            users.setdefault(used, []).append(name)
            if fresh:
                path.append((used, iter(uses[used])))
                break
        else:
            order.append(path.pop()[0])
    height = {name: place for place, name in enumerate(order)}
    above = {_OWNER: _OWNER}
    settled = False
    while not settled:
        settled = True
        for name in reversed(order[:-1]):
            common, *others = [user for user in users[name] if user in above]
            for other in others:
                while common != other and common != _OWNER:
                    if height[common] < height[other]:
                        common = above[common]
                    else:
                        other = above[other]
            if above.get(name) != common:
                above[name], settled = common, False
    return above
