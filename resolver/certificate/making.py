"""From a problem and its proven answer to a certificate."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass

from criteria import Criteria, parse_criteria
from cudf_parser import InputError
from cudf_parser.document import parse_document
from cudf_parser.source import Source, read_mixed
from moco import Status
from moco.interface import Budget, Defect, Expired
from resolver.certificate import checker
from resolver.certificate.prover import find_outline
from resolver.certificate.writer import Writer
from resolver.result import Result
from resolver.solve import resolve
from resolver.universes.arguments import check_options


@dataclass(frozen=True)
class Certified:
    """`certificate` is the text of the file, or `None` if the time ran out before there was one."""

    result: Result
    certificate: str | None


def certify(
    problem: Source,
    criteria: str | Criteria = "paranoid",
    *,
    timeout: float | None = 10,
    cancel: threading.Event | None = None,
) -> Certified:
    """Solve a CUDF problem, given as a path or a binary stream, and prove the answer within the same time.

    The order must be lexicographic, leximax or Pareto, over the competition's measures. Other criteria, and
    bad input, raise `InputError`.
    """
    check_options(criteria=criteria, timeout=timeout, cancel=cancel)
    budget = Budget(timeout, cancel)
    order = criteria if isinstance(criteria, Criteria) else parse_criteria(criteria or "paranoid")
    check_criteria(order)
    data, name = read_mixed(problem)
    document = parse_document(data, name)
    if document.request is None:
        raise InputError("there is no request stanza", name)
    result = resolve(document.universe, document.request, order, timeout=budget.remaining(), cancel=cancel)
    return Certified(result, make_certificate(data, result, budget))


def check_criteria(criteria: Criteria) -> None:
    """Raise `InputError` unless a certificate can speak of them."""
    if criteria.order == "balanced" or (criteria.order != "lex" and len(criteria.levels) > 1):
        raise InputError("a certificate needs an order that is plainly lexicographic, leximax or Pareto")
    if any(criteria.offsets) or any(len(cost) != 1 or cost[0][0] != 1 for cost in criteria.costs):
        raise InputError("a certificate needs each measure to be minimised alone, with no weight")
    for measure in criteria.measures:
        if measure.name not in checker.MEASURES:
            raise InputError(f"a certificate counts only the competition's five measures, not {measure.name}")
    if len(criteria.measures) > checker.MAX_MEASURES:
        raise InputError(f"a certificate has at most {checker.MAX_MEASURES} measures")


def make_certificate(data: bytes, result: Result, budget: Budget) -> str | None:
    """For a result on the CUDF document `data`. `None` if it is not proven, or the time runs out.

    The checker takes every step as it is written. If it cannot read the problem, this raises `InputError`.
    """
    if result.status not in (Status.OPTIMAL, Status.UNSATISFIABLE):
        return None
    plans = list(_plan_words(result))
    try:
        formula = checker.Formula(_WatchedProblem(data, budget), result.measures, plans)
        proof = checker.Proof(formula, result.order, plans)
        steps = Writer(proof, find_outline(formula, result.order, proof.boxes, budget), budget).lines()
    except Expired:
        return None
    except checker.Unreadable as error:
        raise InputError(f"the checker would refuse the certificate: {error}") from None
    if proof.boxes or proof.points != [plan.values for plan in result.plans]:
        raise Defect("the checker's verdict is not the search's")
    claim = [[result.order, *result.measures], *(["plan", *words] for words in plans)]
    text = "\n".join([checker.HEADER, *map(" ".join, claim), *steps, ""])
    if len(text) > checker.MAX_CERTIFICATE_BYTES:
        raise InputError(f"the certificate would be larger than {checker.MAX_CERTIFICATE_BYTES >> 20} MiB")
    return text


class _WatchedProblem(checker.Problem):
    """The checker knows no clock, so this looks at the budget for each stanza that it reads."""

    def __init__(self, data: bytes, budget: Budget) -> None:
        self._budget = budget
        super().__init__(data)

    def add(self, stanza: checker.Stanza) -> None:
        self._budget.check()
        super().add(stanza)

    def choices(self, word: str, key: str, default: str = "") -> Iterator[list[str]]:
        self._budget.check()
        return super().choices(word, key, default)


def _plan_words(result: Result) -> Iterator[list[str]]:
    """Each plan as its difference from the one before. The first follows the starting installation."""
    before = frozenset(result.best.universe.installed if result.plans else ())
    for plan in result.plans:
        after = plan.installation
        changes = sorted((each.name, each.version, "+" if each in after else "-") for each in before ^ after)
        yield [f"{sign}{name}={version}" for name, version, sign in changes]
        before = after
