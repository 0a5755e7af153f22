"""What built and lazy universes share: the embedder's labels, and the way from a release to a package."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from cudf_parser import Atom, Declaration, InputError, Package, Universe
from cudf_parser.model import Formula
from cudf_parser.universe import COMPARISONS
from resolver.catalogue.release import RESERVED, Relation, Release, fault, features, split

Key = Callable[[Any], Any]

DECLARATIONS = {"number": Declaration("string", ""), "recommends": Declaration("vpkgformula", ())}


class Numbering:
    """Numbers a name's labels from 1 up: in the order given, or by `key`.

    Labels that the key holds equal, such as 1.0 and 1.0.0, share a number, and the first one given spells it.
    """

    def __init__(self, name: str, labels: Iterable[Hashable], key: Key | None) -> None:
        self.numbers: dict[Hashable, int] = {}
        self.labels: dict[int, Hashable] = {}
        try:
            distinct = dict.fromkeys(labels)
        except TypeError as error:
            raise InputError(f"a label of {name} is not hashable: {error}") from None
        if key is None:
            self.labels = dict(enumerate(distinct, 1))
            self.numbers = {label: number for number, label in self.labels.items()}
            return
        try:
            keyed = sorted(((key(label), label) for label in distinct), key=lambda pair: pair[0])
        except (TypeError, ValueError) as error:
            raise InputError(f"the versions of {name} cannot be ordered: {error}") from error
        for index, (value, label) in enumerate(keyed):
            if index == 0 or keyed[index - 1][0] < value:
                self.labels[len(self.labels) + 1] = label
            self.numbers[label] = len(self.labels)


class _Compared(NamedTuple):
    """The labels on one side of a bound that has no number of its own."""

    op: str
    bound: Hashable
    key: Key

    def __contains__(self, label: object) -> bool:
        ours, theirs = self.key(label), self.key(self.bound)
        return COMPARISONS[self.op]((theirs < ours) - (ours < theirs), 0)

    def __str__(self) -> str:
        return f"{self.op} {self.bound}"


class LabelledUniverse(Universe, ABC):
    default_criteria = "newest"

    def __init__(self, declarations: Mapping[str, Declaration], key: Key | None, side_by_side: bool) -> None:
        super().__init__((), DECLARATIONS | dict(declarations))
        self._key = key
        self._side_by_side = side_by_side

    @abstractmethod
    def numbering(self, name: str) -> Numbering:
        """The numbers of a name's real and provided labels."""

    def label(self, name: str, version: int) -> Hashable:
        return self.numbering(name).labels[version]

    def atom(self, name: str, op: str, bound: Any) -> Atom:
        if op == "in":
            return self.atom_in(name, bound)
        if not op or not (numbers := self.numbering(name).numbers):
            return Atom(name)
        if bound in numbers:
            return Atom(name, op, numbers[bound])
        if self._key is None:
            raise InputError(f"{name} has no version {bound}; pass `key` to place it among the others")
        Numbering(name, [bound, next(iter(numbers))], self._key)  # refuses a label that the key cannot place
        return self.atom_in(name, _Compared(op, bound, self._key))

    def one_at_a_time(self, name: str) -> bool:
        return not self._side_by_side or super().one_at_a_time(name)

    def spell_name(self, name: str) -> str:
        return name

    def spell_version(self, package: Package) -> str:
        return str(package.properties["label"])

    def spell_atom(self, atom: Atom) -> str:
        if atom.op == "in":
            return str(atom)
        labels = self.numbering(atom.name).labels if atom.op else {}
        return f"{atom.name} {atom.op} {labels[atom.version]}" if atom.version in labels else atom.name

    def translate(self, release: Release) -> dict[str, Any]:
        """The fields of a release's package, but for its name, its version and whether it is installed."""
        conflicts = tuple([self._relation(release, relation) for relation in release.conflicts])
        own = (release.version, str(release.version), self._formula(release, release.recommends))
        return {
            "depends": self._formula(release, release.depends),
            "conflicts": conflicts if self._side_by_side else (Atom(release.name), *conflicts),
            "provides": tuple([self.atom(*feature) for feature in features(release)]),
            "keep": release.keep,
            "properties": {**release.properties, **dict(zip(RESERVED, own, strict=True))},
        }

    def _formula(self, release: Release, items: Sequence[Relation | list[Relation]]) -> Formula:
        choices = (item if isinstance(item, list) else [item] for item in items)
        return tuple(
            [tuple([self._relation(release, relation) for relation in choice]) for choice in choices]
        )

    def _relation(self, release: Release, relation: Relation) -> Atom:
        name, op, bound = split(release, relation)
        if op and op != "in":
            self.numbering(name)  # outside the `try`, since what a provider raises must pass unchanged
        try:
            return self.atom(name, op, bound)
        except InputError as error:
            raise fault(release, error.cause) from error.__cause__
