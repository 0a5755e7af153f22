"""Multi-objective OPB: `min: TERMS ;` for each objective, and constraints such as `+2 x1 -1 ~x2 >= 1 ;`."""

import re
from collections.abc import Iterator, Sequence

from moco.formats.draft import Draft, Terms
from moco.problem import Problem
from moco.sums import Sum

_TOKEN = re.compile(r"m(?:in|ax)\s*:|[<>]?=|;|~?x[^\s;<>=+~x-]*|[+-]?\s*[0-9]+(?![^\s;~x])|[^\s;]+")
_LITERAL = re.compile(r"(~?)x([0-9]+)")
_SIGNS = {"<=": (1,), ">=": (-1,), "=": (1, -1)}


def read_opb(lines: Sequence[str], source: str) -> Problem:
    draft = Draft(source)
    tokens = _tokens(lines, draft)
    objectives = 0
    while token := next(tokens):
        if token == "max:":
            raise draft.error("'max:' is not supported: negate the coefficients and write 'min:'")
        if token == "min:":
            objectives += 1
            objective = draft.objective(objectives)
            terms, token = _terms(next(tokens), tokens, draft)
            objective += terms
        else:
            terms, relation = _terms(token, tokens, draft)
            if relation not in _SIGNS:
                raise draft.unexpected("a term, '>=', '<=' or '='", relation)
            bound = draft.integer(next(tokens), "an integer after the relation")
            for sign in _SIGNS[relation]:
                _constrain(draft, Sum((sign * weight, literal) for weight, literal in terms), sign * bound)
            token = next(tokens)
        if token != ";":
            raise draft.unexpected("';' to end the statement", token)
    return draft.finish("a line such as 'min: +1 x1 +2 x2 ;'")


def _tokens(lines: Sequence[str], draft: Draft) -> Iterator[str]:
    """The tokens outside comments, and then empty ones for ever. `draft.line` follows them."""
    for number, line in enumerate(lines, 1):
        code, star, _ = line.partition("*")
        words = code.split()
        if star and words and not words[-1].endswith(";"):
            draft.line = number
            raise draft.error("a '*' comment may only start a line or follow a ';'")
        for token in _TOKEN.findall(" ".join(words)):
            draft.line = number
            yield token.replace(" ", "")
    while True:
        yield ""


def _terms(token: str, tokens: Iterator[str], draft: Draft) -> tuple[Terms, str]:
    """The terms that start at `token`, and the token after them. Several literals in a term are a product."""
    terms: Terms = []
    while token.lstrip("+-")[:1].isdigit():
        weight = draft.integer(token, "an integer coefficient")
        factors: list[int] = []
        while match := _LITERAL.fullmatch(token := next(tokens)):
            variable = draft.literal(draft.integer(match[2], "a variable's number"))
            factors.append(-variable if match[1] else variable)
        if not factors:
            raise draft.unexpected("a variable such as x1 or ~x1", token)
        terms.append((weight, draft.conjunction(factors)))
    if _LITERAL.fullmatch(token):
        raise draft.unexpected("a coefficient before the variable", token)
    return terms, token


def _constrain(draft: Draft, total: Sum, limit: int) -> None:
    """Hold `total` to `limit`, in the form that the solver propagates best."""
    room, excess = limit - total.offset, total.maximum - limit
    if excess <= 0:
        return
    weights = sorted(total.weights.values())
    if room < 0:
        draft.clauses.append([])
    elif weights[0] >= excess:
        draft.clauses.append([-literal for literal in total.weights])
    elif weights[-1] <= room < weights[0] + weights[1]:
        draft.at_most_one.append(list(total.weights))
    else:
        draft.caps.append(([(weight, literal) for literal, weight in total.weights.items()], room))
