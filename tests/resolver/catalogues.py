"""Random catalogues in an embedder's terms, a provider over them, and their plans by brute force."""

import operator
from collections import Counter
from dataclasses import dataclass, replace
from itertools import product

from hypothesis import strategies as st

from resolver import Release, Request, build_universe, lazy_universe

OPS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, ">=": operator.ge}


class Provider:
    """Answers from a list of releases, oldest first, and counts the questions."""

    def __init__(self, releases):
        self.catalogue = {}
        self.asked = Counter()
        for release in releases:
            self.catalogue.setdefault(release.name, {})[release.version] = release

    def versions(self, name):
        self.asked["versions", name] += 1
        return list(self.catalogue.get(name, ()))

    def release(self, name, version):
        self.asked["release", name, version] += 1
        return self.catalogue[name][version]

    @property
    def fetched(self):
        return {question[1:] for question in self.asked if question[0] == "release"}


class VirtualProvider(Provider):
    def providers(self, name):
        self.asked["providers", name] += 1
        releases = (release for versions in self.catalogue.values() for release in versions.values())
        return [(each.name, each.version) for each in releases if name in map(_name_in, each.provides)]


def _name_in(relation):
    return relation if isinstance(relation, str) else relation[0]


@dataclass
class Case:
    releases: list
    installed: dict
    request: Request

    def whole(self):
        marked = (
            replace(each, installed=self.installed.get(each.name) == each.version) for each in self.releases
        )
        return build_universe(marked, key=int)

    def lazy(self, local=False):
        self.provider = VirtualProvider(self.releases)
        return lazy_universe(self.provider, self.installed, key=int, properties=["size"], local=local)

    def plans(self):
        """Every valid choice of a label for some names, judged on the releases alone."""
        catalogue = Provider(self.releases).catalogue
        for choice in product(*([None, *versions.values()] for versions in catalogue.values())):
            chosen = [release for release in choice if release]
            if self._is_valid(chosen):
                yield {release.name: release.version for release in chosen}

    def _is_valid(self, chosen):
        labels = {release.name: release.version for release in chosen}
        for release in chosen:
            others = [other for other in chosen if other is not release]
            needs = (item if isinstance(item, list) else [item] for item in release.depends)
            if not all(any(is_met(relation, chosen) for relation in need) for need in needs):
                return False
            if any(is_met(relation, others) for relation in (release.name, *release.conflicts)):
                return False
        for release in self.releases:
            kept = release.keep == "package" and self.installed.get(release.name) == release.version
            if kept and release.name not in labels:
                return False
        for name in self.request.upgrade:
            if name not in labels or labels[name] < self.installed.get(name, 0):
                return False
        wanted = all(is_met(relation, chosen) for relation in self.request.install)
        return wanted and not any(is_met(relation, chosen) for relation in self.request.remove)


def is_met(relation, releases):
    name, *bound = [relation] if isinstance(relation, str) else relation
    offered = [release.version for release in releases if release.name == name]
    features = (each for release in releases for each in release.provides if _name_in(each) == name)
    offered += [None if isinstance(feature, str) else feature[2] for feature in features]
    if not bound or None in offered:
        return bool(offered)
    return any(label in bound[0] if len(bound) == 1 else OPS[bound[0]](label, bound[1]) for label in offered)


def random_case(rng, names=4, versions=4):
    """Labels are multiples of ten, so that none is mistaken for a rank. About two in three have a plan."""
    real = [f"p{index}" for index in range(rng.randint(2, names))]
    labels = {
        name: sorted(rng.sample(range(10, 20 * versions, 10), rng.randint(1, versions))) for name in real
    }
    virtual = rng.choice([[], [], ["v"], ["v", real[-1]]])

    def relation(pool=(*real * 6, *virtual * 3, "ghost")):
        name, kind = rng.choice(pool), rng.random()
        low, high = sorted(rng.choice(labels.get(name, [10, 20])) for _ in range(2))
        if kind < 0.35:
            return name, range(low, high + 1)
        if kind < 0.45:
            return name, {label for label in labels.get(name, [10]) if rng.random() < 0.6}
        return (name, rng.choice([*OPS]), high - rng.choice([0, 0, 0, 5])) if kind < 0.7 else name

    def some(make, *counts):
        return [make() for _ in range(rng.choice(counts))]

    def formula(*counts):
        return some(lambda: some(relation, 2, 3) if rng.random() < 0.25 else relation(), *counts)

    def feature():
        name = rng.choice(virtual)
        return rng.choice([name, (name, "=", rng.choice([10, 20, 25]))])

    releases = []
    for name in real:
        depends = []
        for label in labels[name]:
            depends = [item for item in depends if rng.random() < 0.6] + formula(0, 0, 1, 1, 2)
            release = Release(
                name,
                label,
                depends=depends,
                conflicts=some(relation, 0, 0, 0, 0, 1),
                provides=some(feature, 0, 0, 1) if virtual else (),
                recommends=formula(0, 0, 1),
                keep=rng.choice(["none"] * 6 + ["package"]),
                properties={"size": rng.randint(0, 30)},
            )
            releases.append(release)
    share = rng.choice([0, 0.5])
    installed = {name: rng.choice(labels[name]) for name in real if rng.random() < share}
    upgrade = some(lambda: real[0], 0, 0, 0, 1)
    return Case(releases, installed, Request(some(relation, 1, 1, 2), some(relation, 0, 0, 0, 0, 1), upgrade))


def cases(names=4, versions=4):
    return st.randoms(use_true_random=True).map(lambda rng: random_case(rng, names, versions))


def labels_of(packages):
    return {package.name: package.properties["label"] for package in packages}
