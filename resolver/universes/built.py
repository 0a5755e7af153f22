"""A universe from releases that are all in hand."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from numbers import Integral

from criteria.language.parser import NEWEST_BUILDS
from cudf_parser import Declaration, InputError, Package, Universe
from cudf_parser.hooks import Restriction
from resolver.universes.arguments import check_options
from resolver.universes.labelled import Key, LabelledUniverse, Machine
from resolver.universes.numbering import Numbering, demoted
from resolver.universes.release import Release, fault, features, restriction_of, split, validate

_DECLARATIONS = {int: Declaration("int", 0), float: Declaration("float", 0), str: Declaration("string", "")}
_NO_LABELS = Numbering("", ())


def build_universe(
    releases: Iterable[Release],
    *,
    key: Key | None = None,
    side_by_side: bool = False,
    machine: Machine | None = None,
) -> Universe:
    """A universe of the releases. Each package has its own label in `properties["label"]`.

    `key` orders the labels, as in `sorted`. Without it, each name's releases are taken to come with the most
    wanted last. A name has one version at a time unless `side_by_side`. `machine` has the version of each
    name that no plan can change, such as the running Python, or `None` if the machine lacks it.
    """
    if not isinstance(releases, Iterable):
        raise InputError(f"a universe is built from a list of releases, not from {releases!r}")
    check_options(machine=machine)
    return _BuiltUniverse(list(releases), key, side_by_side, machine)


class _BuiltUniverse(LabelledUniverse):
    def __init__(
        self, releases: Sequence[Release], key: Key | None, side_by_side: bool, machine: Machine | None
    ) -> None:
        namesakes: dict[str, list[Release]] = {}
        for release in releases:
            validate(release)
            namesakes.setdefault(release.name, []).append(release)
        super().__init__(_declare(releases), key, side_by_side, machine)
        others: dict[str, list[Hashable]] = {}
        for name, label, is_bound in _other_labels(releases, bounds=key is not None):
            # Text that stands for a label of another type is placed when it is compared.
            if not is_bound or name not in namesakes or type(label) is type(namesakes[name][0].version):
                others.setdefault(name, []).append(label)
        self._numberings = dict(self._machine)
        self._restricted: dict[str, dict[Package, Restriction]] = {}
        restrictions = {name: _restrictions(own) for name, own in namesakes.items()}
        for name in namesakes.keys() & self._machine.keys():
            raise fault(namesakes[name][0], f"{name} is a fact of the machine, and so can have no release")
        for name in dict.fromkeys([*namesakes, *others]):
            if name not in self._machine:
                self._number(name, namesakes.get(name, []), others.get(name, ()), restrictions.get(name))
        packages: list[Package] = []
        for name, own in namesakes.items():
            made = [
                Package(name, number, installed=bool(release.installed), **self.translate(release, number))
                for release, number in zip(own, self._numberings[name].numbers, strict=True)
            ]
            packages += made
            if restrictions[name]:
                self._restricted[name] = {made[index]: each for index, each in restrictions[name].items()}
        self._add(packages)
        self._clauses.clear()
        self.restrictions = {each.kind for own in restrictions.values() for each in own.values()}

    def _number(
        self,
        name: str,
        releases: Sequence[Release],
        others: Sequence[Hashable],
        restrictions: Mapping[int, Restriction] | None,
    ) -> None:
        builds = [release.build for release in releases]
        if builds.count(None) == len(builds):
            builds = []
        else:
            self.default_criteria = NEWEST_BUILDS
        labels = [release.version for release in releases]
        if restrictions:
            installed = [index for index, release in enumerate(releases) if release.installed]
            restrictions = demoted(restrictions, installed, len(releases))
        numbering = self._numberings[name] = Numbering(name, labels, others, self._key, builds, restrictions)
        if (index := numbering.repeated()) is not None:
            raise fault(releases[index], "it is given twice")

    def numbering(self, name: str) -> Numbering:
        return self._numberings.get(name, _NO_LABELS)

    def restricted(self, name: str) -> Mapping[Package, Restriction]:
        return self._restricted.get(name, {})


def _restrictions(releases: Sequence[Release]) -> dict[int, Restriction]:
    return {
        index: restriction
        for index, release in enumerate(releases)
        if (release.unusable or release.pinned_only or release.last_resort)
        and (restriction := restriction_of(release.name, release))
    }


def _other_labels(releases: Sequence[Release], bounds: bool) -> Iterator[tuple[str, Hashable, bool]]:
    """The labels that the releases provide and, with `bounds`, compare to."""
    for release in releases:
        if release.provides:
            yield from ((name, label, False) for name, op, label in features(release) if op)
        for item in (*release.depends, *release.conflicts, *release.recommends) if bounds else ():
            for relation in item if isinstance(item, list) else [item]:
                name, op, label = split(release, relation)
                if op not in ("", "in"):
                    yield name, label, True


def _declare(releases: Sequence[Release]) -> dict[str, Declaration]:
    """Declare the properties, so that criteria may sum the whole numbers. A flag counts as 0 or 1."""
    types: dict[str, type] = {}
    for release in releases:
        for name, value in release.properties.items():
            if value is not None and types.get(name) is not type(value):
                kind = _kind_of(value)
                if types.setdefault(name, kind) is not kind and {kind, types[name]} & _DECLARATIONS.keys():
                    raise fault(
                        release, f"property {name} is {value!r}, but elsewhere {types[name].__name__}"
                    )
    return {name: _DECLARATIONS[kind] for name, kind in types.items() if kind in _DECLARATIONS}


def _kind_of(value: object) -> type:
    if isinstance(value, int | Integral):
        return int
    return str if isinstance(value, str) else type(value)
