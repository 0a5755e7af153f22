"""Objectives in the normal form that the searches work on."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import compress
from math import gcd

from moco.problem import Objective


class Sum:
    """`offset` plus a positive weight for each true literal of `weights`. No variable appears twice."""

    def __init__(self, terms: Iterable[tuple[int, int]], offset: int = 0) -> None:
        signed: dict[int, int] = {}
        for weight, literal in terms:
            if literal < 0:
                offset += weight
                weight, literal = -weight, -literal
            signed[literal] = signed.get(literal, 0) + weight
        self._signed = signed
        self._all_false = offset
        self.weights: Mapping[int, int] = {
            (variable if weight > 0 else -variable): abs(weight)
            for variable, weight in signed.items()
            if weight
        }
        self.offset = offset + sum(weight for weight in signed.values() if weight < 0)

    @classmethod
    def of(cls, objective: Objective) -> "Sum":
        return cls(objective.terms, objective.offset)

    @classmethod
    def combine(cls, parts: Iterable[tuple[int, "Sum"]]) -> "Sum":
        """The weighted sum of `(factor, sum)` pairs."""
        used = [(factor, part) for factor, part in parts if factor]
        terms = [
            (factor * weight, literal) for factor, part in used for literal, weight in part.weights.items()
        ]
        return cls(terms, sum(factor * part.offset for factor, part in used))

    @cached_property
    def maximum(self) -> int:
        return self.offset + sum(self.weights.values())

    @cached_property
    def step(self) -> int:
        """Every value is `offset` plus a multiple of this."""
        return gcd(*self.weights.values()) or 1

    @cached_property
    def _dense(self) -> list[int] | None:
        """A weight for every variable, unless nearly all of them would be zero."""
        last = max(self._signed, default=0)
        if last > 20 * len(self._signed):
            return None
        dense = [0] * (last + 1)
        for variable, weight in self._signed.items():
            dense[variable] = weight
        return dense

    def value(self, assignment: bytes) -> int:
        if self._dense is None:
            return self._all_false + sum(
                weight for index, weight in self._signed.items() if assignment[index]
            )
        return self._all_false + sum(compress(self._dense, assignment))


def holds(assignment: bytes, literal: int) -> bool:
    return bool(assignment[literal]) if literal > 0 else not assignment[-literal]
