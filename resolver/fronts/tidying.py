"""Undoes the changes that plans make for no gain, with no SAT call for any of them.

Each plan goes back to the start, but for the changes that spare it a penalty. While a clause is false, one
of the plan's own changes that mends it is made again. That ends, at worst, with the plan as it was.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

from moco import Problem
from moco.interface import Sum


def tidy_all(problem: Problem, columns: Sequence[int], every: int) -> list[int]:
    """`columns` has the plans in which each variable is true. The preferred ones are true at the start."""
    return _Mender(problem, columns, every).mend()[: len(columns)]


class _Mender:
    """`_was` and `_now` have a mask for each literal. A negative one indexes from the end."""

    def __init__(self, problem: Problem, columns: Sequence[int], every: int) -> None:
        self._every = every
        installed = set(problem.preferred)
        now = [every * (variable in installed) for variable in range(len(columns))]
        for total in (*problem.objectives, *problem.priorities, *(total for total, _ in problem.caps)):
            for penalty in Sum.of(total).weights:
                if (abs(penalty) in installed) == (penalty > 0):
                    now[abs(penalty)] = columns[abs(penalty)]
        self._was = [*columns, *(every ^ mask for mask in columns[:0:-1])]
        self._now = [*now, *(every ^ mask for mask in now[:0:-1])]
        moving = {sign * at for at, mask in enumerate(now) if mask != columns[at] for sign in (1, -1) if at}
        sure = {at for at in range(1 - len(now), len(now)) if at not in moving and self._was[at] == every}
        self._rules = [
            each for each in problem.clauses if not moving.isdisjoint(each) and sure.isdisjoint(each)
        ]
        self._clauses = len(self._rules)
        # At most one of some literals is true: each of their negations mends that.
        groups = (group for group in problem.at_most_one if not moving.isdisjoint(group))
        self._rules += [[-literal for literal in group] for group in groups]
        self._watching: defaultdict[int, list[int]] = defaultdict(list)
        for index, rule in enumerate(self._rules):
            for literal in moving.intersection(rule):
                self._watching[literal].append(index)

    def mend(self) -> list[int]:
        """A clause that several changes could mend waits until no other is false, as one may come anyway."""
        waiting, choices = dict.fromkeys(range(len(self._rules))), dict[int, None]()
        while waiting or choices:
            choosing = not waiting
            batch, waiting = waiting or {choices.popitem()[0]: None}, {}
            for index in batch:
                broken, unsure = self._broken(index)
                if unsure and not choosing:
                    choices[index] = None
                    broken &= ~unsure
                if broken:
                    falsified = self._restore(self._rules[index], broken, index < self._clauses)
                    waiting.update(
                        dict.fromkeys(chain.from_iterable(map(self._watching.__getitem__, falsified)))
                    )
        return self._now

    def _broken(self, index: int) -> tuple[int, int]:
        """The plans in which a rule is false, and those of them that have a choice of ways to mend it."""
        rule, now = self._rules[index], self._now
        once = twice = 0
        if index >= self._clauses:
            for literal in rule:
                once, twice = once | now[-literal], twice | once & now[-literal]
            return twice, 0
        broken = self._every
        for literal in rule:
            broken &= now[-literal]
        for literal in rule if broken else ():
            once, twice = once | self._was[literal], twice | once & self._was[literal]
        return broken, broken & twice

    def _restore(self, literals: Sequence[int], plans: int, one_will_do: bool) -> list[int]:
        """Make literals true again in those of `plans` that had them true, and give what that makes false."""
        falsified = []
        for literal in literals:
            if restored := plans & self._was[literal] & self._now[-literal]:
                self._now[literal] |= restored
                self._now[-literal] ^= restored
                falsified.append(-literal)
                plans ^= restored if one_will_do else 0
        return falsified
