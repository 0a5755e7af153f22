"""Work on many plans at once. A row has a byte for each package, and a mask has a bit for each plan."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from typing import TypeVar

T = TypeVar("T")

_BITS = [bytes(byte >> bit & 1 for byte in range(256)) for bit in range(8)]


def columns(rows: Sequence[bytes], width: int) -> list[int]:
    """For each of the first `width` positions, the mask of the rows that have a 1 there."""
    if len(rows) == 1:
        return list(rows[0][:width].ljust(width, b"\0"))
    packed = bytearray()
    for start in range(0, len(rows), 8):
        eight = 0
        for bit, row in enumerate(rows[start : start + 8]):
            eight |= int.from_bytes(row[:width], "little") << bit
        packed += eight.to_bytes(width, "little")
    return [int.from_bytes(packed[position::width], "little") for position in range(width)]


def members(masks: Iterable[tuple[T, int]], count: int) -> Iterator[tuple[T, ...]]:
    """For each of `count` plans, the items whose mask has it, in the order given."""
    used = [(item, mask) for item, mask in masks if mask]
    items, size = [item for item, _ in used], (count + 7) // 8
    packed = b"".join([mask.to_bytes(size, "little") for _, mask in used])
    for plan in range(count):
        if not plan % 8:
            eight = packed[plan // 8 :: size]
        yield tuple(compress(items, eight.translate(_BITS[plan % 8])))


def totals(terms: Iterable[tuple[int, int]], count: int) -> list[int]:
    """For each of `count` plans, the sum of the weights whose mask has it."""
    every, offset = (1 << count) - 1, 0
    digits: dict[int, int] = {}  # for each power of two, the plans whose sum has it
    for weight, mask in terms:
        if weight < 0:
            offset, weight, mask = offset + weight, -weight, every ^ mask
        while weight:
            power, carry = weight & -weight, mask
            weight -= power
            while carry:
                digit = digits.get(power, 0)
                digits[power], carry, power = digit ^ carry, digit & carry, 2 * power
    return [offset + sum(powers) for powers in members(digits.items(), count)]


def covered(points: Sequence[Sequence[int]]) -> list[bool]:
    """For each of some sorted points, whether an earlier one is at most it in every coordinate."""
    rivals = [(1 << index) - 1 for index in range(len(points))]
    for axis in list(zip(*points, strict=True))[1:]:
        no_larger = 0
        for index in sorted(range(len(points)), key=axis.__getitem__):
            rivals[index] &= no_larger
            no_larger |= 1 << index
    return list(map(bool, rivals))
