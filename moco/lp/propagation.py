"""Takes from a branch the values that it cannot take, before its linear program is solved.

Say a branch leaves one domain a single value. Every value of another domain that clashes with it then goes,
and so on from there. The program would find that out too, but by a pivot for nearly every value.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from moco.lp.cuts import Separator
from moco.lp.domains import Domains
from moco.lp.values import Flags, Floats, Masks, Values
from moco.sat.budget import Budget


class Propagator:
    def __init__(
        self, domains: Domains, values: Values, separator: Separator, costs: Floats, budget: Budget
    ) -> None:
        self._domains, self._values, self._separator, self._budget = domains, values, separator, budget
        self._may_pay = set(values.owners[(costs < 0).any(axis=0)].tolist())
        """The domains whose value 0 can be dearer than another, or can break an at-most-one group."""
        for group in domains.at_most_one:
            self._may_pay.update(domains.place[-literal][0] for literal in group if literal < 0)

    def narrow(self, allowed: Flags, before: Flags | None) -> bool:
        """Clear flags of `allowed`. No solution is lost.

        `before` are wider flags that have been narrowed already. False if no solution is left.
        """
        values, masks = self._values, Masks(self._values, allowed)
        changed: Iterable[int] = range(len(values.firsts))
        if before is not None:
            changed = np.unique(values.owners[allowed != before]).tolist()
        waiting, narrowed = dict.fromkeys(changed), set[int]()
        while waiting:
            domain, _ = waiting.popitem()
            self._budget.check(20 + 20 * len(self._domains.pairs[domain]))
            if not masks[domain]:
                return False
            for other in self._domains.pairs[domain]:
                left = masks[other] & ~self._separator.unsupported(other, domain, masks[domain], masks[other])
                if not left:
                    return False
                if left != masks[other]:
                    masks[other], waiting[other] = left, None
                    narrowed.add(other)
        for domain in narrowed:
            allowed[values.of(domain)] = values.flags(domain, masks[domain])
        return True

    def trim(self, solution: dict[int, int]) -> None:
        """Give the value 0 to each domain of a solution that nothing needs."""
        masks = {domain: 1 << value for domain, value in solution.items()}
        waiting = [domain for domain, value in solution.items() if value]
        for domain in waiting:
            self._budget.check(5 * len(self._domains.pairs[domain]))
            if solution[domain] and self._domains.allowed[domain] & 1 and self._is_needless(domain, masks):
                solution[domain], masks[domain] = 0, 1
                waiting += filter(solution.__getitem__, self._domains.pairs[domain])

    def _is_needless(self, domain: int, masks: Mapping[int, int]) -> bool:
        """Whether any solution can change to the domain's value 0, and be no worse for it."""
        if domain in self._may_pay or any(nogood[domain] & 1 for nogood in self._domains.wide[domain]):
            return False
        forbids = self._separator.forbids
        return not any(forbids(domain, other, 0) & masks[other] for other in self._domains.pairs[domain])
