"""All domains' values in one numbering, so that an array can hold a number for each."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Packed = NDArray[np.uint8]
Indices = NDArray[np.int32]


class Values:
    """Value `v` of domain `d` has the number `starts[d] + v`."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self.starts: list[int] = [0, *np.cumsum(sizes).tolist()]
        self.firsts: Indices = np.array(self.starts[:-1], np.int32)
        """The number of each domain's value 0."""
        self.owners: Indices = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
        """The domain of each number."""
        self.boolean: Flags = np.array(sizes) == 2

    def of(self, domain: int) -> slice:
        return slice(self.starts[domain], self.starts[domain + 1])

    def flags(self, domain: int, mask: int) -> Flags:
        """Which of a domain's values are in a set."""
        size = self.starts[domain + 1] - self.starts[domain]
        packed = np.frombuffer(mask.to_bytes(size // 8 + 1, "little"), np.uint8)
        return np.unpackbits(packed, count=size, bitorder="little").view(np.bool_)

    def several(self, flags: Flags) -> list[int]:
        """The domains that have more than one of these values."""
        domains: list[int] = np.flatnonzero(np.add.reduceat(flags, self.firsts) > 1).tolist()
        return domains


class Masks(dict[int, int]):
    """For each domain, its flagged values as a set. Each is worked out when it is first asked for."""

    def __init__(self, values: Values, flags: Flags) -> None:
        self._starts = values.starts
        self._packed = np.packbits(flags, bitorder="little").tobytes()

    def __missing__(self, domain: int) -> int:
        start, end = self._starts[domain : domain + 2]
        bits = int.from_bytes(self._packed[start // 8 : end // 8 + 1], "little") >> start % 8
        mask = self[domain] = bits & (1 << end - start) - 1
        return mask
