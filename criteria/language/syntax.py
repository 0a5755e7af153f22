"""Criteria text to a tree of terms, before any word has a meaning."""

import os
import re
from functools import cache
from typing import NamedTuple

MAX_LENGTH = 10_000
MAX_NESTING = 20


class Term(NamedTuple):
    """`-word(arguments)[weight]` or `-word[label:,terms][weight]`. `factor` is negative after a `+`."""

    word: str
    factor: int = 1
    arguments: tuple[str, ...] = ()
    label: str | None = None
    terms: tuple["Term", ...] = ()


Tree = tuple[str | None, tuple[Term, ...]]
"""The word before a leading colon, if any, and the terms after it."""


@cache
def grammar() -> str:
    with open(os.path.join(os.path.dirname(__file__), "grammar.lark"), encoding="utf-8") as file:
        return file.read()


def read_flat(text: str) -> Tree | None:
    """What the grammar makes of a list with no blanks, weights or nesting; `None` for any other text."""
    label, term = _flat_patterns()
    order = label.match(text)
    position = order.end() if order else 0
    terms = []
    while found := term.match(text, position):
        sign, word, arguments, key, colon, scope, comma = found.groups()
        inner = () if key is None else (Term(scope),) if colon else (Term(key), Term(scope))
        listed = tuple(arguments.split(",")) if arguments else ()
        terms.append(Term(word, -1 if sign == "+" else 1, listed, key if colon else None, inner))
        if not comma:
            return order[1] if order else None, tuple(terms)
        position = found.end()
    return None


@cache
def _flat_patterns() -> tuple[re.Pattern[str], re.Pattern[str]]:
    terminals = dict(re.findall(r"^(SIGN|WORD): /(.*)/$", grammar(), re.MULTILINE))
    sign, word = terminals["SIGN"], terminals["WORD"]
    brackets = rf"\(({word}(?:,{word})*)\)|\[({word})(:?),({word})\]"
    return re.compile(f"({word}):"), re.compile(rf"({sign})?({word})(?:{brackets})?(?:(,)|\Z)")
