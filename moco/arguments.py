"""A caller's arguments in the form that the searches rely on. What cannot be honoured raises `MocoError`."""

import math
import operator
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from numbers import Real
from reprlib import repr as brief
from typing import Any

from moco.problem import MocoError, Objective, Problem
from moco.sat.budget import Budget, batches

_MAX_VARIABLES = 1 << 29  # The SAT solver numbers literals in 31 bits, and encodings add variables.
_ALWAYS_CHECKED = 1_000_000
"""Clauses with fewer literals are always checked whole, so that a mistake shows however short the budget."""


def checked_problem(problem: Problem, budget: Budget | None = None) -> Problem:
    """The same problem in lists and plain integers. A huge one may raise `Expired`."""
    if not isinstance(problem, Problem):
        raise MocoError(f"expected a Problem, not {brief(problem)}")
    clauses, literals = list[Sequence[int]](), set[int]()
    for batch in _paced(_items(problem.clauses, "clauses"), budget or Budget()):
        clauses += batch
        literals.update(*batch)
    problem = replace(
        problem,
        variables=_whole(problem.variables, "variables"),
        clauses=clauses,
        objectives=[_sum(each, "objectives") for each in _items(problem.objectives, "objectives")],
        at_most_one=_rows(problem.at_most_one, "at_most_one"),
        caps=[cap for each in _items(problem.caps, "caps") for cap in _cap(each)],
        preferred=_wholes(problem.preferred, "preferred"),
        auxiliary=_whole(problem.auxiliary, "auxiliary"),
        priorities=[_sum(each, "priorities") for each in _items(problem.priorities, "priorities")],
        maximised=_wholes(problem.maximised, "maximised"),
    )
    if not problem.objectives:
        raise MocoError("a problem needs at least one objective")
    if not 0 <= problem.variables <= _MAX_VARIABLES:
        raise MocoError(f"variables must be from 0 to {_MAX_VARIABLES:,}, not {problem.variables}")
    if not 0 <= problem.auxiliary <= problem.variables:
        raise MocoError(f"auxiliary must be from 0 to the number of variables, not {problem.auxiliary}")
    if not set(problem.maximised) <= set(range(len(problem.objectives))):
        raise MocoError("maximised must list indices of the objectives")
    sums = chain(problem.objectives, problem.priorities, (total for total, _ in problem.caps))
    literals.update(literal for total in sums for _, literal in total.terms)
    literals.update(problem.preferred, *problem.at_most_one)
    for literal in literals:
        if not 0 < abs(literal) <= problem.variables:
            raise MocoError(f"literal {literal} is not one of the problem's {problem.variables} variables")
    return problem


def _paced(clauses: Sequence[Any], budget: Budget) -> Iterator[Sequence[Sequence[int]]]:
    """The clauses in checked batches, with a look at the budget now and then."""
    seen = 0
    for batch in batches(clauses):
        rows = _rows(batch, "clauses")
        yield rows
        if (seen := seen + sum(map(len, rows))) > _ALWAYS_CHECKED:
            budget.check()


def checked_levels(levels: Iterable[Iterable[int]] | None, order: str, objectives: int) -> list[list[int]]:
    """The groups of objectives' indices, in falling priority."""
    indices = list(range(objectives))
    if levels is None:
        return [[index] for index in indices] if order == "lex" else [indices]
    try:
        groups = [list(map(operator.index, level)) for level in levels]
    except TypeError:
        raise MocoError(f"levels must be lists of the objectives' indices, not {brief(levels)}") from None
    if order != "leximax" or not all(groups) or sorted(chain.from_iterable(groups)) != indices:
        raise MocoError("levels need the leximax order, and must list each objective's index once")
    return groups


def check_options(
    algorithm: object, timeout: object, cancel: object, on_progress: object, cores: object
) -> None:
    if not isinstance(algorithm, str):
        raise MocoError(f"algorithm must be a name such as 'auto', not {brief(algorithm)}")
    if timeout is not None and (not isinstance(timeout, Real) or math.isnan(timeout)):
        raise MocoError(f"timeout must be a number of seconds or None, not {brief(timeout)}")
    if cancel is not None and not callable(getattr(cancel, "is_set", None)):
        raise MocoError(f"cancel must have is_set, as a threading.Event does, not be {brief(cancel)}")
    if on_progress is not None and not callable(on_progress):
        raise MocoError(f"on_progress must be a function, not {brief(on_progress)}")
    if cores is not None and not (isinstance(cores, Real) and float(cores) >= 1):
        raise MocoError(f"cores must be 1 or more, not {brief(cores)}")


def _items(given: Any, what: str) -> Sequence[Any]:
    """An iterator is refused: a second solve of the same problem would find it used up."""
    if type(given) in (list, tuple):
        return given  # type: ignore[no-any-return]
    if isinstance(given, Collection) and not isinstance(given, str | Mapping):
        return list(given)
    raise MocoError(f"in {what}: expected a list, not {brief(given)}")


def _whole(given: Any, what: str) -> int:
    try:
        return int(operator.index(given))
    except TypeError:
        raise MocoError(f"in {what}: expected an integer, not {brief(given)}") from None


def _wholes(given: Any, what: str) -> list[int]:
    return [_whole(each, what) for each in _items(given, what)]


def _rows(given: Any, what: str) -> Sequence[Sequence[int]]:
    """Lists of integers. Millions that are in that form already are neither copied nor walked in Python."""
    rows = _items(given, what)
    if set(map(type, rows)) <= {list, tuple} and set(map(type, chain.from_iterable(rows))) <= {int}:
        return rows
    return [_wholes(row, what) for row in rows]


def _sum(given: Any, what: str) -> Objective:
    if not isinstance(given, Objective):
        raise MocoError(f"in {what}: expected an Objective, not {brief(given)}")
    terms: Sequence[Any] = _rows(given.terms, f"the terms of {what}")
    if set(map(len, terms)) - {2}:
        raise MocoError(f"in {what}: each term must be a (weight, literal) pair")
    return Objective(terms, _whole(given.offset, f"the offset of {what}"))


def _cap(given: Any) -> list[tuple[Objective, int]]:
    """Nothing for a limit of infinity."""
    pair = _items(given, "caps")
    if len(pair) != 2:
        raise MocoError(f"in caps: expected an (Objective, limit) pair, not {brief(given)}")
    total, limit = _sum(pair[0], "caps"), pair[1]
    if limit == math.inf:
        return []
    is_fraction = isinstance(limit, float) and math.isfinite(limit)
    return [(total, math.floor(limit) if is_fraction else _whole(limit, "the limit of caps"))]
