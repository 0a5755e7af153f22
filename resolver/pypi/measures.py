"""What criteria and caps may count of a lock.

Nothing is installed here, and an extra is a package. So the library's measures of the lock are right as they
are, while those that count packages or changes get a meaning of their own, or are refused.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from packaging.version import Version

from criteria import Criteria, Measure, PackageSum, parse_criteria, parse_measure
from resolver import InputError, Package
from resolver.pypi.lock_plan import LockRequest
from resolver.pypi.provider import Catalogue

if TYPE_CHECKING:
    from resolver.pypi.advisories import Advisories

MEANINGS = {
    "advisories": "advisories that affect the pins",
    "moved": "pins that get another version",
    "distance": "releases stepped from the lock",
    "lowered": "pins that move down",
    "download_size": "download size of moved and new pins",
    "new": "new pins",
    "count(solution)": "pins",
    "notuptodate": "pins not at their newest version",
    "version_lag": "versions behind",
    "version_lag(request)": "versions behind, in your own requirements",
    "version_lag(upgraderequest)": "versions behind, in upgrades asked for",
    "version_lag(incoming)": "versions behind, in moved and new pins",
    "version_lag(installrequest)": "versions behind, in your own requirements that move or are new",
    "version_lead": "versions past the oldest",
    "version_lead(request)": "versions past the oldest, in your own requirements",
}
OF_THE_LOCK = ("moved", "distance", "lowered")
PRESETS = {
    "newest": "version_lag(request),version_lag",
    "oldest": "version_lead(request),version_lead",
    "lock": "moved",
}
_NEWEST_THAT_MOVE = "moved,version_lag(installrequest),version_lag(incoming)"

Weigh = Callable[[str, Version], int]


def _label(package: Package) -> Version:
    version: Version = package.properties["label"]
    return version


def pin_sum(name: str, weigh: Weigh, label: Callable[[Package], Version] = _label) -> Measure:
    """A weight for each pin, known without its metadata. An extra weighs nothing."""

    @cache
    def weight(package: Package) -> int:
        return 0 if "[" in package.name else weigh(package.name, label(package))

    measure = PackageSum(name, weight, signed=False, listed=True)
    measure.counts = MEANINGS.get(name, "")
    return measure


_NAMED = [pin_sum("advisories", lambda name, version: 0)]
"""Lets the parser know the word. `Measures` gives each measure its weights."""


def default_criteria(typed: LockRequest, locked: bool) -> str:
    if typed.security:
        return "advisories," + ("moved,distance,version_lag(incoming)" if locked else PRESETS["newest"])
    if typed.upgrade:
        return "version_lag(upgraderequest)," + (_NEWEST_THAT_MOVE if locked else PRESETS["newest"])
    return _NEWEST_THAT_MOVE if locked and typed.upgrade is None else PRESETS["newest"]


def trade_off(typed: LockRequest, locked: bool) -> str:
    """The measures of a bare `leximax`, `balanced` or `pareto`. They keep to the request's scope."""
    if typed.security:
        return "advisories,moved" if locked else "advisories,version_lag"
    if not locked:
        return PRESETS["newest"]
    if typed.upgrade is None:
        return "moved,version_lag(incoming)"
    return "version_lag(upgraderequest),moved" if typed.upgrade else "notuptodate,moved"


def read_criteria(text: str | None, typed: LockRequest, locked: bool) -> Criteria:
    """Criteria whose measures are so far only names. Raises `InputError`."""
    word = (text or "").strip().lower()
    if word in ("leximax", "balanced", "pareto"):
        text = f"{word}:{trade_off(typed, locked)}"
    criteria = parse_criteria(
        default_criteria(typed, locked) if text is None else PRESETS.get(word, text), _NAMED
    )
    for measure in criteria.measures:
        _known(measure)
    if any(weight < 0 for cost in criteria.costs for weight, _ in cost):
        raise InputError("a measure of a Python lock can only be minimised")
    return criteria


def read_measure(text: str) -> Measure:
    return _known(parse_measure(text, _NAMED))


def _known(measure: Measure) -> Measure:
    if measure.name not in MEANINGS:
        raise InputError(
            f"{measure.name} is no measure of a Python lock; `resolve criteria --pypi PROJECT` lists those"
        )
    return measure


class Measures:
    """The measures for one request. `stated` are the user's own projects, and `lifted` those to upgrade."""

    def __init__(
        self,
        catalogue: Catalogue,
        advisories: "Advisories | None",
        stated: Collection[str],
        lifted: Collection[str],
        security: bool,
    ) -> None:
        self._catalogue, self._advisories = catalogue, advisories
        self._locked = locked = catalogue.policy.locked
        self._ordinary, self._held = cache(catalogue.ordinary), cache(catalogue.held_prereleases)
        self._sized: set[str] = set()
        lag, lead = self._lag, self._lead

        def incoming(weigh: Weigh) -> Weigh:
            return lambda name, at: 0 if name in locked and locked[name] == at else weigh(name, at)

        def among(names: Collection[str], weigh: Weigh) -> Weigh:
            return lambda name, at: weigh(name, at) if name in names else 0

        self.weights: dict[str, Weigh] = {
            "advisories": among(lifted, self._affecting) if security and lifted else self._affecting,
            "moved": incoming(among(locked, lambda name, at: 1)),
            "distance": incoming(among(locked, self._distance)),
            "lowered": among(locked, lambda name, at: at < locked[name]),
            "download_size": incoming(self._size),
            "new": lambda name, at: name not in locked,
            "count(solution)": lambda name, at: 1,
            "notuptodate": lambda name, at: lag(name, at) > 0,
            "version_lag": lag,
            "version_lag(request)": among(stated, lag),
            "version_lag(upgraderequest)": among(lifted, lag),
            "version_lag(incoming)": incoming(lag),
            "version_lag(installrequest)": incoming(among(stated, lag)),
            "version_lead": lead,
            "version_lead(request)": among(stated, lead),
        }
        label = cache(_label)
        self._sums = {name: pin_sum(name, weigh, label) for name, weigh in self.weights.items()}

    def measure(self, name: str, preferring: bool) -> Measure:
        """The library counts moves only from a lock that it is `preferring`. Its search starts there."""
        return parse_measure(name) if preferring and name in OF_THE_LOCK else self._sums[name]

    def bound(self, criteria: Criteria, preferring: bool) -> Criteria:
        levels = tuple(
            tuple(
                tuple(
                    (weight, self.measure(each.name, preferring) if each.name in MEANINGS else each)
                    for weight, each in cost
                )
                for cost in level
            )
            for level in criteria.levels
        )
        return replace(criteria, levels=levels)

    def _affecting(self, name: str, version: Version) -> int:
        if self._advisories is None:
            raise InputError("advisories can be counted only if their records are given")
        return len(self._advisories.affecting(name, version))

    def _lag(self, name: str, version: Version) -> int:
        """The ordinary releases that are newer. Behind a new pre-release, newer ones of those count too."""
        ordinary = self._ordinary(name)
        passed = bisect_right(ordinary, version)
        if not version.is_prerelease or version == self._locked.get(name):
            return len(ordinary) - passed
        held = self._held(name)
        return len(ordinary) - passed + len(held) - bisect_right(held, version)

    def _lead(self, name: str, version: Version) -> int:
        return max(bisect_right(self._ordinary(name), version) - 1, 0)

    def _distance(self, name: str, version: Version) -> int:
        low, high = sorted((version, self._locked[name]))
        ordinary = self._ordinary(name)
        return 1 + bisect_left(ordinary, high) - bisect_right(ordinary, low)

    def _size(self, name: str, version: Version) -> int:
        """An index that lists no sizes is asked for those of a whole project at once."""
        releases, index = self._catalogue.project(name), self._catalogue.index
        if name not in self._sized:
            self._sized.add(name)
            index.prefetch_sizes(releases.values())
        return index.size(releases[version])
