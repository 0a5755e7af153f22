"""Finds the constraints that a fractional solution breaks. The linear program holds no others.

Say at most one of x1 and x2 is true, each implies y, and a solution takes a third of each of the three. Every
clause holds. But x1 and x2 exclude each other, so their two thirds need two thirds of y. That is a nogood of
the sets {x1, x2} and {not y}, and the shares of a nogood's two sets add up to 1 at most.
"""

from collections.abc import Iterable, Mapping, Sequence

from moco.lp.domains import Domains, Nogood
from moco.sat.budget import Budget

Shares = Mapping[int, float]
"""The values that a domain takes in a fractional solution, each with a share above 0. They add up to 1."""

_VIOLATION = 1e-5
"""A nogood counts as broken only by more than this, which is well above HiGHS's tolerances."""


def share(shares: Shares, mask: int) -> float:
    return sum([part for value, part in shares.items() if mask >> value & 1])


class Separator:
    def __init__(self, domains: Domains, budget: Budget) -> None:
        self._domains = domains
        self._budget = budget
        self._forbidden: dict[tuple[int, int, int], int] = {}
        self._classes: dict[tuple[int, int], list[tuple[int, int]]] = {}

    def broken(self, solution: Sequence[Shares], changed: Iterable[int]) -> list[Nogood]:
        """Nogoods that the solution breaks. There is one for each broken clause over a changed domain."""
        domains, found, done, seen = self._domains, list[Nogood](), set[int](), set[int]()
        for domain in changed:
            done.add(domain)
            own = solution[domain]
            self._budget.check(10 + 8 * len(domains.pairs[domain]) + 20 * len(domains.wide[domain]))
            for other in domains.pairs[domain]:
                if other not in done:
                    found += self._between(domain, other, own, solution[other])
            for nogood in domains.wide[domain]:
                if id(nogood) not in seen:
                    seen.add(id(nogood))
                    taken = sum([share(solution[each], mask) for each, mask in nogood.items()])
                    if taken > len(nogood) - 1 + _VIOLATION:
                        found.append(nogood)
        return found

    def admits(self, values: Mapping[int, int], changed: Iterable[int]) -> bool:
        """Whether a value for each domain breaks no group, and no clause over a changed domain."""
        domains = self._domains
        for domain in changed:
            self._budget.check(4 * len(domains.pairs[domain]) + 10 * len(domains.wide[domain]))
            for other in domains.pairs[domain]:
                if self.forbids(domain, other, values[domain]) >> values[other] & 1:
                    return False
            for nogood in domains.wide[domain]:
                if all(mask >> values[each] & 1 for each, mask in nogood.items()):
                    return False

        def holds(literal: int) -> bool:
            domain, value = domains.place[abs(literal)]
            return (values[domain] == value) == (literal > 0)

        return all(sum(map(holds, group)) <= 1 for group in domains.at_most_one)

    def _between(self, first: int, second: int, these: Shares, those: Shares) -> list[Nogood]:
        """A much broken nogood of two domains, widened in each of two ways to as many values as it can."""
        taken = 0
        for value in those:
            taken |= 1 << value
        clashes = {}
        for value in these:
            if clash := self.forbids(first, second, value) & taken:
                clashes[value] = clash
        if not clashes:
            return []
        weight, inner = max(
            (
                share(those, mask)
                + sum([these[value] for value, clash in clashes.items() if not mask & ~clash]),
                mask,
            )
            for mask in set(clashes.values())
        )
        if weight <= 1 + _VIOLATION:
            return []
        left = sum(1 << value for value, clash in clashes.items() if not inner & ~clash)
        wide_right = self._against(second, first, left)
        wide_left = self._against(first, second, inner)
        options = {
            (self._against(first, second, wide_right), wide_right),
            (wide_left, self._against(second, first, wide_left)),
        }
        return [{first: left, second: right} for left, right in sorted(options)]

    def forbids(self, first: int, second: int, value: int) -> int:
        """The values of `second` that cannot go with this value of `first`."""
        mask = self._forbidden.get((first, second, value))
        if mask is None:
            self._budget.check()
            mask = 0
            for these, those in self._domains.pairs[first][second]:
                if these >> value & 1:
                    mask |= those
            self._forbidden[first, second, value] = mask
        return mask

    def unsupported(self, first: int, second: int, those: int, these: int) -> int:
        """Which of `these` values of `first` can go with none of `those` of `second`."""
        lowest, highest = (those & -those).bit_length() - 1, those.bit_length() - 1
        these &= self.forbids(second, first, lowest) & self.forbids(second, first, highest)
        return these & self._against(first, second, those) if these and lowest < highest else these

    def _against(self, first: int, second: int, mask: int) -> int:
        """The values of `first` that can go with none of these values of `second`."""
        mask &= self._domains.allowed[second]
        classes = self._classes.get((first, second))
        if classes is None:
            classes = self._classes[first, second] = self._classify(first, second)
        self._budget.check(len(classes))
        return sum([these for these, those in classes if not mask & ~those])

    def _classify(self, first: int, second: int) -> list[tuple[int, int]]:
        """The values of `first` in sets that forbid the same values of `second`, each with those."""
        merged: dict[int, int] = {}
        for these, those in self._domains.pairs[first][second]:
            merged[these] = merged.get(these, 0) | those
        classes = {0: self._domains.allowed[first]}
        for these, those in merged.items():
            self._budget.check(2 * len(classes))
            for forbidden, values in [
                each for each in classes.items() if each[1] & these and those & ~each[0]
            ]:
                classes[forbidden] &= ~(values & these)
                classes[forbidden | those] = classes.get(forbidden | those, 0) | values & these
                if not classes[forbidden]:
                    del classes[forbidden]
        return [(values, forbidden) for forbidden, values in classes.items()]
