"""The full criteria grammar, run by Lark, and the wording of its syntax errors."""

from functools import cache
from itertools import accumulate
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedInput, UnexpectedToken, v_args

from criteria.language.syntax import MAX_NESTING, Term, Tree
from cudf_parser import InputError

_EXPECTED = {
    "WORD": "a name",
    "COMMA": "','",
    "RPAR": "')'",
    "RSQB": "']'",
    "$END": "the end",
}


@v_args(inline=True)
class _Builder(Transformer[Token, Tree]):
    def start(self, label: Token | None, terms: tuple[Term, ...]) -> Tree:
        return label[:-1] if label else None, terms

    def terms(self, *terms: Term) -> tuple[Term, ...]:
        return terms

    def term(
        self, sign: Token | None, word: Token, inside: dict[str, Any] | None, weight: Token | None
    ) -> Term:
        factor = int(weight[1:-1]) if weight else 1
        return Term(str(word), -factor if sign == "+" else factor, **(inside or {}))

    def round(self, *words: Token) -> dict[str, Any]:
        return {"arguments": tuple(map(str, words))}

    def square(self, label: Token | None, terms: tuple[Term, ...]) -> dict[str, Any]:
        return {"label": label[:-1] if label else None, "terms": terms}


@cache
def _parser(grammar: str) -> Lark:
    return Lark(grammar, parser="lalr", transformer=_Builder())


def read_any(text: str, grammar: str) -> Tree:
    if max(accumulate((char == "[") - (char == "]") for char in text), default=0) > MAX_NESTING:
        raise InputError(f"the criteria nest deeper than the limit of {MAX_NESTING} brackets")
    try:
        tree: Any = _parser(grammar).parse(text)
    except UnexpectedInput as error:
        raise InputError(_describe(text, error)) from None
    return tree[0], tree[1]


def _describe(text: str, error: UnexpectedInput) -> str:
    if not text.strip():
        return "the criteria are empty; try paranoid, trendy, leximax or a list such as -removed,-changed"
    stopped: Any = error.interactive_parser
    accepted = stopped.accepts()
    if accepted & {"RSQB", "$END"}:
        accepted.add("COMMA")  # The parser may have closed a list that could as well go on.
    expected = " or ".join(wording for terminal, wording in _EXPECTED.items() if terminal in accepted)
    if isinstance(error, UnexpectedToken) and error.token.type == "$END":
        return f"bad criteria: expected {expected} after {text[-30:]!r}"
    position = error.pos_in_stream or 0
    return f"bad criteria: expected {expected} at character {position + 1}, found {text[position:][:30]!r}"
