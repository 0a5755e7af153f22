"""A set of points that finds those below or above a given one without looking at each."""

from collections.abc import Iterator, Sequence

Point = tuple[int, ...]


class DominanceIndex:
    """Each point has a bit. For each coordinate, a binary trie on its values holds the bits under each node.

    A query joins a few nodes' bits for each coordinate, so its time hardly depends on the number of points.
    """

    def __init__(self) -> None:
        self._bits: dict[Point, int] = {}
        self._points: list[Point] = []
        self._free: list[int] = []
        self._all = 0
        self._tries: list[dict[int, int]] = []  # node 1 is the root, and n has the children 2n and 2n + 1
        self._half = 0  # every value lies in range(-half, half)

    def __len__(self) -> int:
        return len(self._bits)

    def __iter__(self) -> Iterator[Point]:
        return iter(self._bits)

    def __reversed__(self) -> Iterator[Point]:
        return reversed(self._bits)

    def __contains__(self, point: object) -> bool:
        return point in self._bits

    def add(self, point: Point) -> None:
        if (largest := max(map(abs, point), default=0)) >= self._half:
            self._half, self._tries, self._all = 2 << largest.bit_length(), [{} for _ in point], 0
            for other in self._bits:
                self._toggle(other)
        if self._free:
            self._bits[point] = self._free.pop()
            self._points[self._bits[point]] = point
        else:
            self._bits[point] = len(self._points)
            self._points.append(point)
        self._toggle(point)

    def remove(self, point: Point) -> None:
        self._toggle(point)
        self._free.append(self._bits.pop(point))

    def below(self, corner: Sequence[int]) -> Iterator[Point]:
        """The points that are at most `corner` in every coordinate."""
        found = self._all
        for trie, value in zip(self._tries, corner, strict=False):
            if not (found := found & self._under(trie, value + 1)):
                break
        return self._listed(found)

    def above(self, corner: Sequence[int]) -> Iterator[Point]:
        """The points that are at least `corner` in every coordinate."""
        found = self._all
        for trie, value in zip(self._tries, corner, strict=False):
            if not (found := found & ~self._under(trie, value)):
                break
        return self._listed(found)

    def _toggle(self, point: Point) -> None:
        bit = 1 << self._bits[point]
        self._all ^= bit
        for trie, value in zip(self._tries, point, strict=True):
            node = 3 * self._half + value
            while node > 1:
                if not node & 1:  # only left children are ever read
                    trie[node] = trie.get(node, 0) ^ bit
                node >>= 1

    def _under(self, trie: dict[int, int], limit: int) -> int:
        """The bits of the values less than `limit`."""
        if not -self._half < limit < self._half:
            return self._all if limit > 0 else 0
        bits, node = 0, 3 * self._half + limit
        while node > 1:
            if node & 1:
                bits |= trie.get(node - 1, 0)
            node >>= 1
        return bits

    def _listed(self, bits: int) -> Iterator[Point]:
        while bits:
            position = bits.bit_length() - 1
            yield self._points[position]
            bits ^= 1 << position
