"""The one comparison of a name's version labels, for relations, typed text, provided versions and locks.

Labels compare by the embedder's `key`. Without one, they compare by their own order if they have one and are
not strings, and otherwise by their place in the list of releases.
"""

import re
from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from operator import lt
from typing import Any

from cudf_parser import InputError
from resolver.universes.bounds import UnplacedError

_DOTTED = r"[0-9]{1,30}(?:\.[0-9]{1,30})*"
_TEXT_ORDERS = (str.__lt__, bytes.__lt__)


class SortKey:
    """The embedder's `key`. It is often a lambda, which a pickled copy of the universe then does without."""

    def __init__(self, call: Callable[[Any], Any]) -> None:
        self.call = call

    def __reduce__(self) -> tuple[object, ...]:
        import pickle

        try:
            pickle.dumps(self.call)
        except (pickle.PicklingError, AttributeError, TypeError):
            return SortKey, (_lost_key,)
        return SortKey, (self.call,)


def _lost_key(label: object) -> None:
    raise ValueError("`key` could not be pickled with this universe")


class VersionOrder:
    """Gives each label a place, from 1 up. Labels that the key holds equal, as 1.0 and 1.0.0, share one.

    `others` are labels that no release of the name has, such as provided ones. A list cannot place those.
    """

    __slots__ = ("_by_list", "_key", "_name", "labels", "places", "unplaced")

    def __init__(
        self, name: str, released: Sequence[Hashable], others: Sequence[Hashable], key: SortKey | None
    ) -> None:
        self._name, self._key, self._by_list = name, key, False
        self.unplaced: Sequence[Hashable] = ()
        """The labels that have a place of their own after all the others, which only equality may use."""
        try:
            distinct = list(dict.fromkeys([*released, *others] if others else released))
        except TypeError as error:
            raise InputError(f"a label of {name} is not hashable: {error}") from None
        self.labels: list[Any] = []
        """By place. The first label that was given for a place spells it."""
        self.places: dict[Hashable, int] = {}
        if key:
            self._sort_by_key(distinct, key.call)
            return
        ordered = _in_own_order(distinct)
        if ordered is None:
            count = len(set(released))
            own = _in_own_order(distinct[:count]) if 0 < count < len(distinct) else None
            self._by_list, self.unplaced = own is None, distinct[count:]
            ordered = [*(own or distinct[:count]), *self.unplaced]
        self.labels = ordered
        self.places = dict(zip(ordered, range(1, len(ordered) + 1), strict=True))

    def _sort_by_key(self, distinct: list[Hashable], key: Callable[[Any], Any]) -> None:
        try:
            values = list(map(key, distinct))
            last = None
            for index in sorted(range(len(values)), key=values.__getitem__):
                if last is None or values[last] < values[index]:
                    self.labels.append(distinct[index])
                self.places[distinct[index]], last = len(self.labels), index
        except Exception as error:
            raise InputError(f"the versions of {self._name} cannot be ordered: {error}") from error

    def place(self, label: Hashable) -> float | None:
        """A label's place, half-way between two if it is no label of the name, or `None` if it has none.

        Text stands for the label that it spells, as it does in a lock file or on a command line.
        """
        with suppress(TypeError, KeyError):
            return self.places[label]
        if isinstance(label, str):
            for known, place in self.places.items():
                if not isinstance(known, str) and str(known) == label:
                    return place
        elif (text := str(label)) in self.places:
            return self.places[text]
        if self._by_list or not self.labels or label != label:  # NaN
            return None
        count = len(self.labels) - len(self.unplaced)
        key = self._key.call if self._key else _itself
        for reading in _readings(label, self.labels[0]):
            with suppress(Exception):  # whatever the embedder's key or label class raises for a misfit
                value = key(reading)
                below = bisect_left(self.labels, value, hi=count, key=key)
                return below + (1 if below < count and not value < key(self.labels[below]) else 0.5)
        return None

    def bound(self, op: str, label: Hashable) -> float:
        """The place of a comparison's bound. Raises `InputError` if the comparison cannot be decided."""
        name, place = self._name, self.place(label)
        if place is None and isinstance(label, str) and op not in ("=", "!="):
            may_guess = self._by_list or re.fullmatch(_DOTTED, label)
            place = _place_by_digits(self.labels, op, label) if may_guess else None
        if place is None and op in ("=", "!=") and _is_one_word(self.labels) and _is_one_word([label]):
            place = 0.5
        if place is None:
            advice = "`key` cannot place it" if self._key else "pass `key` to place it"
            raise UnplacedError(f"{name} has no version {label}; {advice} among the others")
        if self.unplaced and op not in ("=", "!=") and (len(self.labels) > 1 or place != 1):
            raise InputError(f"{name} {self.unplaced[0]} is only provided; pass `key` to compare it")
        return place


def _is_one_word(labels: Sequence[Hashable]) -> bool:
    """As a fact of the machine such as `linux` is. It needs no order to differ from `win32`."""
    return len(labels) == 1 and isinstance(labels[0], str) and bool(re.match(r"[A-Za-z]{2}", labels[0]))


def _itself(label: Any) -> Any:
    return label


def _in_own_order(labels: list[Any]) -> list[Any] | None:
    """The distinct labels sorted, or `None` unless they have a total order other than the alphabet."""
    if any(kind.__lt__ in _TEXT_ORDERS for kind in set(map(type, labels))):  # type: ignore[operator]
        return None
    if labels and all(type(label) is tuple and {*map(type, label)} == {str} for label in labels):
        return None
    with suppress(TypeError):
        if all(map(lt, labels, labels[1:])):
            return labels if len(labels) != 1 or not labels[0] < labels[0] else None
        ordered = sorted(labels)
        return ordered if all(map(lt, ordered, ordered[1:])) else None
    return None


def _readings(label: Hashable, sample: Any) -> Iterator[Any]:
    """Ways to read a label so that it compares with the sample, where one is text and the other is not."""
    if isinstance(label, str) and type(sample) is not str:
        reading: object = None
        with suppress(Exception):
            if isinstance(sample, tuple):
                reading = _digits(label) if re.fullmatch(_DOTTED, label) else None
            elif hasattr(sample, "fromisoformat"):
                reading = sample.fromisoformat(label)
            elif type(sample)(str(sample)) == sample:
                reading = type(sample)(label)
        if reading is not None:
            yield reading
    yield label
    if type(sample) is str and not isinstance(label, str):
        yield str(label)


def _digits(text: str) -> tuple[int, ...]:
    return tuple(map(int, text.split(".")))


def _place_by_digits(labels: Sequence[Hashable], op: str, text: str) -> float | None:
    """Where a bound falls in a list such as 1.9, 1.10, 2.0rc1, if every version scheme would agree."""

    def leading(spelt: str) -> tuple[int, ...] | None:
        found = None if ":" in spelt else re.match(_DOTTED, spelt)
        return found and _digits(re.sub(r"(\.0+)+$", "", found[0]))

    spellings = list(map(str, labels))
    numbers, bound = [each for each in map(leading, spellings) if each], leading(text)
    if not bound or len(numbers) < len(labels) or any(older > newer for older, newer in pairwise(numbers)):
        return None
    for spelt, number in zip(spellings, numbers, strict=True):
        # Schemes differ on whether 2.0 is above 2 or equal to it, which only `>=` and `<` need not know.
        if number == bound and not (op in (">=", "<") and re.fullmatch(re.escape(text) + r"(\.0+)+", spelt)):
            return None
    return bisect_left(numbers, bound) + 0.5
