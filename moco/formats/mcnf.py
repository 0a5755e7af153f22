"""MCNF: `h LITERALS 0` is a hard clause; `o2 WEIGHT LITERALS 0` costs objective 2 its weight when false."""

from collections.abc import Iterable, Iterator

from moco.formats.draft import ClauseRun, Draft
from moco.problem import Problem


def read_mcnf(text: str, runs: Iterable[ClauseRun], source: str) -> Problem:
    draft = Draft(source)
    words = _words(draft.lines(text, runs), draft)
    while head := draft.begin_statement(words):
        if head == "h":
            draft.add(_clause(words, draft))
        elif head == "o" or (head[0] == "o" and head[1].isdigit()):
            terms = draft.objective(draft.integer(head[1:] or next(words, ""), "an objective's number"))
            weight = draft.integer(next(words, ""), "a weight")
            if weight < 0:
                raise draft.error(f"the weight {weight} is negative")
            terms.append((weight, draft.conjunction([-literal for literal in _clause(words, draft)])))
        elif head == "p":
            raise draft.error("a 'p' line belongs to DIMACS CNF or WCNF; expected MCNF or OPB")
        else:
            raise draft.unexpected("'h' (a hard clause), 'o' (a soft clause) or 'c' (a comment)", head)
    return draft.finish("a soft clause such as 'o1 WEIGHT LITERALS 0'")


def _words(lines: Iterable[tuple[int, str]], draft: Draft) -> Iterator[str]:
    """The words outside comments. `draft.line` follows them."""
    for number, line in lines:
        if line.lstrip().startswith("c"):
            continue
        for word in line.split():
            if word == "c":
                break
            draft.line = number
            yield word


def _clause(words: Iterator[str], draft: Draft) -> list[int]:
    literals: list[int] = []
    while True:
        line, word = draft.line, next(words, "")
        if draft.line != line and word.startswith(("h", "o")):
            draft.line = line
            raise draft.error("the clause has no closing 0")
        literal = draft.integer(word, "a literal or the closing 0")
        if not literal:
            return literals
        literals.append(draft.literal(literal))
