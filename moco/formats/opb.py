"""Multi-objective OPB: `min: TERMS ;` for each objective, and constraints such as `+2 x1 -1 ~x2 >= 1 ;`."""

import re
from collections.abc import Iterable, Iterator

from moco.formats.draft import ClauseRun, Draft, Terms
from moco.formats.inequality import constrain
from moco.problem import Problem
from moco.sums import Sum

_TOKEN = re.compile(
    r"~?x[^\s;<>=!+~x-]*|[+-]?\s*[0-9]+(?![^\s;~x])|[<>=!]+|;|[+-](?![^\s~x+-])"
    r"|(?i:m(?:in|ax)(?:imi[sz]e)?)\s*:|[^\s;]+"
)
_LITERAL = re.compile(r"(~?)x([0-9]+)")
_ANNOUNCED = re.compile(r"\s*\* *#variable= *[0-9]+ +#constraint= *([0-9]{1,18})")
_SENSE = re.compile(r"(min|max)(?:imi[sz]e)?:", re.IGNORECASE)
_TYPESET = str.maketrans(
    {"\N{GREATER-THAN OR EQUAL TO}": ">=", "\N{LESS-THAN OR EQUAL TO}": "<=", "\N{MINUS SIGN}": "-"}
)
_SIGNS = {"+": 1, "-": -1}
_RELATIONS = {
    "<=": [(1, 0)],
    ">=": [(-1, 0)],
    "<": [(1, 1)],
    ">": [(-1, 1)],
    "=": [(1, 0), (-1, 0)],
    "==": [(1, 0), (-1, 0)],
}
"""Each as `(sign, margin)` pairs: the sum times the sign, plus the margin, is at most the bound times it."""


def read_opb(text: str, runs: Iterable[ClauseRun], source: str) -> Problem:
    draft = Draft(source)
    tokens = _tokens(draft.lines(text, runs), draft)
    objectives = constraints = 0
    while token := draft.begin_statement(tokens):
        if token == "soft:":
            raise draft.error("'soft:' belongs to WBO, which is not read; state each cost in a 'min:' line")
        if sense := _SENSE.fullmatch(token):
            objectives += 1
            objective = draft.objective(objectives)
            if sense[1].lower() == "max":
                draft.maximised.append(objectives - 1)
            terms, token = _terms(next(tokens), tokens, draft)
            objective += terms
        elif token != ";":
            constraints += 1
            _constraint(token, tokens, draft)
            token = next(tokens)
        if not token:
            _check_whole(text, constraints + draft.taken_in_bulk, draft)
        elif token != ";":
            raise draft.unexpected("';' to end the statement", token)
    return draft.finish("a line such as 'min: +1 x1 +2 x2 ;'")


def _check_whole(text: str, constraints: int, draft: Draft) -> None:
    """A last statement with no `;` may be the stump of a longer file. The usual first line can tell."""
    if (announced := _ANNOUNCED.match(text)) and int(announced[1]) > constraints:
        raise draft.error(
            f"the file ends early: no ';', and only {constraints} of the {announced[1]} constraints announced"
        )


def _tokens(lines: Iterable[tuple[int, str]], draft: Draft) -> Iterator[str]:
    """The tokens outside comments, and then empty ones for ever. `draft.line` follows them."""
    for number, line in lines:
        code, star, _ = line.partition("*")
        words = (code if code.isascii() else code.translate(_TYPESET)).split()
        if star and words and not words[-1].endswith(";"):
            draft.line = number
            raise draft.error("a '*' comment may only start a line or follow a ';'; a product is '2 x1 x2'")
        for token in _TOKEN.findall(" ".join(words)):
            draft.line = number
            yield token.replace(" ", "")
    while True:
        yield ""


def _constraint(token: str, tokens: Iterator[str], draft: Draft) -> None:
    terms, relation = _terms(token, tokens, draft)
    if relation not in _RELATIONS:
        raise draft.unexpected("a term, '>=', '<=', '>', '<' or '='", relation)
    bound = draft.integer(next(tokens), "an integer after the relation")
    for sign, margin in _RELATIONS[relation]:
        constrain(draft, Sum((sign * weight, literal) for weight, literal in terms), sign * bound - margin)


def _terms(token: str, tokens: Iterator[str], draft: Draft) -> tuple[Terms, str]:
    """The terms that start at `token`, and the token after them. Several literals in a term are a product."""
    terms: Terms = []
    while True:
        weight = 1
        if signed := token in _SIGNS:
            weight, token = _SIGNS[token], next(tokens)
        if weighted := token.lstrip("+-")[:1].isdigit():
            weight *= draft.integer(token, "an integer coefficient")
            token = next(tokens)
        factors: list[int] = []
        line = draft.line
        while match := _LITERAL.fullmatch(token):
            if factors and not weighted:
                if draft.line != line:
                    draft.line = line
                    raise draft.error("expected ';' at the end of the line, or a sign before the next term")
                raise draft.error(
                    f"{token[:20]} follows a variable that has no coefficient: "
                    "write a sum as 'x1 + x2', or a product as '+1 x1 x2'"
                )
            variable = draft.literal(draft.integer(match[2], "a variable's number"))
            factors.append(-variable if match[1] else variable)
            token = next(tokens)
        if factors:
            terms.append((weight, draft.conjunction(factors)))
        elif signed or weighted or (token[:1].isalpha() and not token.endswith(":")):
            raise draft.unexpected("a variable such as x1 or ~x1", token)
        else:
            return terms, token
