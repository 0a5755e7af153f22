"""The manual's rules for releases, restated on the plain `Release`s. It uses none of the product's logic."""

import operator
from dataclasses import dataclass, field
from itertools import combinations, product

OPS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, ">=": operator.ge}


def parts(relation):
    return (relation,) if isinstance(relation, str) else relation


def within(relation, version, build):
    _, *bound = parts(relation)
    if not bound:
        return True
    if isinstance(bound[0], str):
        return OPS[bound[0]](version, bound[1])
    return version in bound[0] and (len(bound) == 1 or build in bound[1])


def supplied(relation, releases):
    """Each version and build at which some releases are or provide the relation's name. `None` is all."""
    name = parts(relation)[0]
    found = [(each.version, each.build) for each in releases if each.name == name]
    features = [parts(feature) for each in releases for feature in each.provides]
    return found + [(bound[1] if bound else None, None) for other, *bound in features if other == name]


def is_met(relation, releases):
    return any(v is None or within(relation, v, build) for v, build in supplied(relation, releases))


def is_respected(constraint, releases):
    return all(v is None or within(constraint, v, build) for v, build in supplied(constraint, releases))


def names(relation, release):
    return parts(relation)[0] == release.name and within(relation, release.version, release.build)


@dataclass
class Judge:
    releases: list
    request: object
    side_by_side: bool = False
    lock: dict = field(default_factory=dict)

    @property
    def start(self):
        return [each for each in self.releases if each.installed]

    def namesakes(self, name):
        return [each for each in self.releases if each.name == name]

    def installations(self):
        """Every set of releases, but with one of a name at a time unless they go side by side."""
        choices = []
        for name in dict.fromkeys(each.name for each in self.releases):
            own = self.namesakes(name)
            sizes = range(len(own) + 1 if self.side_by_side else 2)
            choices.append([some for size in sizes for some in combinations(own, size)])
        return [[each for some in choice for each in some] for choice in product(*choices)]

    def is_valid(self, chosen):
        request = self.request
        return (
            all(is_met(item, chosen) for item in request.install)
            and not any(is_met(item, chosen) for item in request.remove)
            and all(is_respected(item, chosen) for item in request.constraints)
            and all(self._is_upgraded(item, chosen) for item in request.upgrade)
            and all(self._is_kept(each, chosen) for each in self.start)
            and all(self._fits(each, chosen) for each in chosen)
        )

    def _fits(self, release, chosen):
        if release.unusable or (release.pinned_only and not self.is_permitted(release)):
            return False
        others = [each for each in chosen if each is not release]
        needs = [item if isinstance(item, list) else [item] for item in release.depends]
        conflicts = [*release.conflicts, *([] if self.side_by_side else [release.name])]
        return (
            all(any(is_met(relation, chosen) for relation in need) for need in needs)
            and not any(is_met(relation, others) for relation in conflicts)
            and all(is_respected(limit, others) for limit in release.constrains)
            and all(names(limit, release) for limit in release.constrains if parts(limit)[0] == release.name)
        )

    def _is_kept(self, release, chosen):
        if release.keep == "version":
            return release in chosen
        if release.keep == "package":
            return any(each.name == release.name for each in chosen)
        return release.keep == "none" or all(is_met(feature, chosen) for feature in release.provides)

    def _is_upgraded(self, item, chosen):
        before, after = ({version for version, _ in supplied(item, each)} for each in (self.start, chosen))
        if len(after) != 1 or None in before | after:
            return False
        return is_respected(item, chosen) and all(old <= min(after) for old in before)

    def is_locked(self, release):
        entry = self.lock.get(release.name, set())
        labels = entry if isinstance(entry, set) else [entry]
        return release.version in labels or (release.version, release.build) in labels

    def is_permitted(self, release):
        """Installed already, locked, asked for with `=`, or allowed by the request."""
        request = self.request
        items = (*request.install, *request.upgrade, *request.constraints)
        permits = [*request.allow, *(item for item in items if parts(item)[1:2] == ("=",))]
        return release.installed or self.is_locked(release) or any(names(each, release) for each in permits)

    def last_resorts(self, chosen):
        """Those that are not permitted, and whose name has a release with no restriction at all."""
        ordinary = {r.name for r in self.releases if not (r.unusable or r.pinned_only or r.last_resort)}
        return sum(r.last_resort and r.name in ordinary and not self.is_permitted(r) for r in chosen)

    def moved(self, chosen):
        """One for a name that is installed before or after, and ends with no locked version.

        Under a set of versions, each unlocked version that comes in counts. An upgrade lifts an entry.
        """
        lifted = {parts(item)[0] for item in self.request.upgrade}
        count = 0
        for name in self.lock.keys() - lifted:
            every = self.namesakes(name)
            own = [each for each in every if each in chosen]
            arrivals = sum(not (each.installed or self.is_locked(each)) for each in own)
            if arrivals and isinstance(self.lock[name], set):
                count += arrivals
            elif own or any(each.installed for each in every):
                count += not any(map(self.is_locked, own))
        return count
