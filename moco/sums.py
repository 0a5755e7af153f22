"""Objectives in the normal form that the searches work on."""

from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from itertools import compress, repeat
from math import gcd

from moco.problem import Objective
from moco.tuning import DEFAULT, Tuning

_MASKS = 16
"""A sum with up to so many distinct weights is valued faster by a bit mask for each than term by term."""


class Sum:
    """`offset` plus a positive weight for each true literal of `weights`. No variable appears twice."""

    def __init__(self, terms: Iterable[tuple[int, int]], offset: int = 0) -> None:
        signed: dict[int, int] = {}
        for weight, literal in terms:
            if literal < 0:
                offset += weight
                weight, literal = -weight, -literal
            signed[literal] = signed.get(literal, 0) + weight
        self.weights: Mapping[int, int] = {
            (variable if weight > 0 else -variable): abs(weight)
            for variable, weight in signed.items()
            if weight
        }
        self.offset = offset + sum(weight for weight in signed.values() if weight < 0)

    @classmethod
    def normal(cls, weights: Mapping[int, int], offset: int) -> "Sum":
        """From weights that are already positive, and of distinct variables."""
        total = cls((), offset)
        total.weights = weights
        return total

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
    def _signed(self) -> dict[int, int]:
        return {abs(literal): weight if literal > 0 else -weight for literal, weight in self.weights.items()}

    @cached_property
    def _all_false(self) -> int:
        return self.offset + sum(weight for literal, weight in self.weights.items() if literal < 0)

    @cached_property
    def _masks(self) -> list[tuple[int, int]] | None:
        """For each weight, its variables as the bits of an assignment. `None` if there are many weights."""
        weights = set(self._signed.values())
        if len(weights) > _MASKS:
            return None
        masks = {weight: bytearray(max(self._signed) + 1) for weight in weights}
        for variable, weight in self._signed.items():
            masks[weight][variable] = 1
        return [(weight, as_bits(mask)) for weight, mask in masks.items()]

    def value(self, assignment: bytes) -> int:
        if self._masks is None:
            signed = self._signed
            return self._all_false + sum(compress(signed.values(), map(assignment.__getitem__, signed)))
        bits = as_bits(assignment)
        return self._all_false + sum(weight * (bits & mask).bit_count() for weight, mask in self._masks)

    def change(self, variable: int) -> int:
        """What the sum gains when the variable turns true."""
        return self._signed.get(variable, 0)

    def changes(self, variables: Iterable[int]) -> list[int]:
        return list(map(self._signed.get, variables, repeat(0)))


def has_large_weights(weights: Collection[int], tuning: Tuning = DEFAULT) -> bool:
    """Whether a sum's weights are like sizes in bytes: many that differ, and some of them large."""
    distinct = set(map(abs, weights)) - {0}
    return len(distinct) > tuning.varied_weights and max(distinct) // gcd(*distinct) > tuning.large_weight


def as_bits(assignment: bytes | bytearray) -> int:
    return int.from_bytes(assignment, "little")


def holds(assignment: bytes, literal: int) -> bool:
    return bool(assignment[literal]) if literal > 0 else not assignment[-literal]
