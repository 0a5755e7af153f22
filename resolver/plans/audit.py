"""Holds a caller's own measures to their promise: that their penalties add up to their count.

The search sees only the penalties. If they overcharge some plan, it passes that plan over, and would call a
worse one optimal. So they are compared on the solutions that it meets, and on some that it has passed over.
"""

from collections.abc import Iterable
from itertools import chain, zip_longest

from criteria import Measure
from criteria.measure import Cone, Part, Penalty
from cudf_parser import InputError, Package
from moco.interface import Budget, Defect, Oracle
from resolver.encoding.cone import group_by_name
from resolver.encoding.encoder import Encoding
from resolver.goal import Goal
from resolver.plans.checker import Installations
from resolver.plans.masks import columns, members, totals
from resolver.plans.tidying import holding

_PROBES = 64
_PROBE_CONFLICTS = 100
_NAMED = 6


class InconsistentMeasure(InputError, Defect):
    """A measure's `penalties` and `count` disagree. It is a `RuntimeError` too."""


class Audit:
    def __init__(self, goal: Goal, encoding: Encoding) -> None:
        self._measures = goal.custom_measures
        self._scene = goal.scene
        self._encoding = encoding
        self._of_cone: dict[tuple[Measure, Part | None], list[Penalty]] = {}

    def check(self, plans: Installations) -> None:
        for measure in self._measures:
            cone = self._encoding.cone or group_by_name({*plans.masks, *self._scene.start})
            self._compare(measure, cone, plans)

    def probe(self, budget: Budget) -> None:
        """Look for installations that pay a penalty, and check those."""
        encoding = self._encoding
        for measure in self._measures:
            if part := measure.adds_up_by(self._scene.universe):
                # Its promise holds for any set of packages. So take each name's newest, its second newest...
                unread = (name.versions for name in encoding.names.values() if part == "name")
                cone = group_by_name({*encoding.packages, *chain.from_iterable(unread)})
                layers = list(zip_longest(*map(reversed, cone.values())))[:_PROBES]
                masks = {each: 1 << at for at, layer in enumerate(layers) for each in layer if each}
                self._compare(measure, cone, Installations(masks, (2 << len(layers)) - 1))
            elif encoding.cone and (rows := self._paying(measure, encoding.cone, budget)):
                masks = dict(zip(encoding.packages, columns(rows, len(encoding.packages)), strict=True))
                self._compare(measure, encoding.cone, Installations(masks, (1 << len(rows)) - 1))

    def _paying(self, measure: Measure, cone: Cone, budget: Budget) -> list[bytes]:
        """Valid installations, in each of which one more case of a penalty holds, or a reward's does not."""
        encoding, wanted = self._encoding, []
        for weight, cases in self._penalties(measure, cone):
            for present, absent in cases:
                literals = [*encoding.literals(present), *(-each for each in encoding.literals(absent))]
                wanted += [literals] if weight > 0 else [literals, *([-each] for each in literals)]
        oracle = Oracle.of(encoding.problem(0, 0), budget)
        return [
            encoding.row(oracle.assignment())
            for literals in [[], *wanted[:: len(wanted) // _PROBES + 1]]
            if oracle.attempt(literals, _PROBE_CONFLICTS)
        ]

    def _compare(self, measure: Measure, cone: Cone, plans: Installations) -> None:
        """The search may ask for the penalties at once, or in the parts that the measure allows."""
        count = plans.every.bit_length()
        installations = list(members(plans.masks.items(), count))
        counts = [measure.count(self._scene, frozenset(packages)) for packages in installations]
        for part in dict.fromkeys([None, measure.adds_up_by(self._scene.universe)]):
            charges = _charges(self._penalties(measure, cone, part), plans)
            for packages, counted, charged in zip(installations, counts, charges, strict=True):
                if counted != charged:
                    hint = f"; it adds up by {part}, so it must give only the penalties of the cone it gets"
                    raise InconsistentMeasure(
                        f"the measure {measure.name!r} counts {counted}, but its penalties add up to "
                        f"{charged}, for the installation of {self._listing(packages)}{hint if part else ''}"
                    )

    def _penalties(self, measure: Measure, cone: Cone, part: Part | None = None) -> Iterable[Penalty]:
        found = chain.from_iterable(measure.penalties(self._scene, each) for each in _pieces(cone, part))
        if cone is not self._encoding.cone:
            return found
        if (measure, part) not in self._of_cone:
            self._of_cone[measure, part] = list(found)
        return self._of_cone[measure, part]

    def _listing(self, packages: tuple[Package, ...]) -> str:
        spell = self._scene.universe.spell_version
        shown = [
            repr(f"{each.name} {spell(each)}") for each in sorted(packages, key=lambda each: each.installed)
        ]
        more = f" and {len(shown) - _NAMED:,} more" if shown[_NAMED:] else ""
        return ", ".join(shown[:_NAMED]) + more or "nothing"


def _pieces(cone: Cone, part: Part | None) -> list[Cone]:
    """The empty piece shows up a measure that ignores its cone, even if there is only one other."""
    if part == "name":
        return [{}, *({name: versions} for name, versions in cone.items())]
    if part == "release":
        return [{}, *({name: [each]} for name, versions in cone.items() for each in versions)]
    return [cone]


def _charges(penalties: Iterable[Penalty], plans: Installations) -> Iterable[int]:
    paid = []
    for weight, cases in penalties:
        mask = 0
        for case in cases:
            mask |= holding(plans, case)
        paid.append((weight, mask))
    return totals(paid, plans.every.bit_length())
