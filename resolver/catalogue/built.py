"""A universe from releases that are all in hand."""

from collections.abc import Hashable, Iterable, Iterator, Sequence

from cudf_parser import Declaration, Package, Universe
from resolver.catalogue.labelled import Key, LabelledUniverse, Numbering
from resolver.catalogue.release import Release, fault, features, split, validate

_DECLARATIONS = {bool: Declaration("bool", False), int: Declaration("int", 0), str: Declaration("string", "")}
_NO_LABELS = Numbering("", (), None)


def build_universe(
    releases: Iterable[Release], *, key: Key | None = None, side_by_side: bool = False
) -> Universe:
    """A universe of the releases. Each package has its own label in `properties["label"]`.

    `key` orders the labels, as in `sorted`. Without it, each name's releases are taken to come oldest first,
    and a comparison can only use their labels. A name has one version at a time unless `side_by_side`.
    """
    return _BuiltUniverse(list(releases), key, side_by_side)


class _BuiltUniverse(LabelledUniverse):
    def __init__(self, releases: Sequence[Release], key: Key | None, side_by_side: bool) -> None:
        for release in releases:
            validate(release)
        super().__init__(_declare(releases), key, side_by_side)
        labels: dict[str, list[Hashable]] = {}
        for release, name, label in _labels(releases, bounds=key is not None):
            try:
                hash(label)
            except TypeError:
                raise fault(release, f"the label {label!r} is not hashable") from None
            labels.setdefault(name, []).append(label)
        self._numberings = {name: Numbering(name, found, key) for name, found in labels.items()}
        packages: dict[tuple[str, int], Package] = {}
        for release in releases:
            pair = release.name, self._numberings[release.name].numbers[release.version]
            if pair in packages:
                raise fault(release, "it is given twice")
            packages[pair] = Package(*pair, installed=release.installed, **self.translate(release))
        self._add(packages.values())

    def __getstate__(self) -> dict[str, object]:
        # The key is often a lambda, which would keep the universe and its plans from being pickled.
        return vars(self) | {"_key": None, "_sets": {}, "_matching": {}, "memo": {}}

    def numbering(self, name: str) -> Numbering:
        return self._numberings.get(name, _NO_LABELS)


def _labels(releases: Sequence[Release], bounds: bool) -> Iterator[tuple[Release, str, Hashable]]:
    """The releases' own labels, then those that they provide and, with `bounds`, compare to."""
    yield from ((release, release.name, release.version) for release in releases)
    for release in releases:
        relations = list(features(release))
        for item in (*release.depends, *release.conflicts, *release.recommends) if bounds else ():
            relations += [split(release, each) for each in (item if isinstance(item, list) else [item])]
        yield from ((release, name, label) for name, op, label in relations if op not in ("", "in"))


def _declare(releases: Sequence[Release]) -> dict[str, Declaration]:
    """Properties of a CUDF type are declared, so that criteria may name them. Others just ride along."""
    declarations = {}
    types: dict[str, type] = {}
    for release in releases:
        for name, value in release.properties.items():
            if type(value) in _DECLARATIONS:
                declarations[name] = _DECLARATIONS[type(value)]
            if types.setdefault(name, type(value)) is not type(value) and name in declarations:
                raise fault(release, f"property {name} is {value!r}, but elsewhere {types[name].__name__}")
    return declarations
