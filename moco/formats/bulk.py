"""The plain clauses of a large file, read by array operations: many lines at once, a character at a time.

It takes a line only if that is one whole clause in a usual spelling, and it reports no error. All others
are left to the format's careful reader, which would have read the same clause from a line that is taken.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from moco.formats.draft import MAX_VARIABLE, ClauseRun

Numbers = NDArray[np.intp]
Mask = NDArray[np.bool_]
Bytes = NDArray[np.uint8]

Recogniser = Callable[[Bytes, Numbers, Numbers], tuple[Mask, Numbers, Numbers]]
"""From text and its lines' starts and ends: which lines are clauses, some literals, and the line of each."""

BLOCK = 1 << 18
"""Characters at a time, so that the arrays stay in the processor's cache."""
_DIGITS = 9
_BLANKS = 4


def runs(text: str, recognise: Recogniser) -> Iterator[ClauseRun]:
    """The stretches of lines that are plain clauses, in order."""
    start, last = 0, text.rfind("\n")
    while start <= last:
        end = text.index("\n", min(start + BLOCK, last)) + 1
        block = np.frombuffer(text[start:end].encode("ascii", "replace"), np.uint8)
        ends = np.flatnonzero(block == ord("\n"))
        starts = np.append(0, ends + 1)
        plain, literals, line = recognise(block, starts[:-1], ends)
        variables = np.abs(literals)
        plain[line[(variables == 0) | (variables > MAX_VARIABLE)]] = False
        flat, firsts = literals.tolist(), np.append(0, np.bincount(line, minlength=len(ends)).cumsum())
        edges = np.flatnonzero(np.diff(plain, prepend=False, append=False))
        for first, stop in edges.reshape(-1, 2).tolist():
            cuts = firsts[first : stop + 1].tolist()
            clauses = [flat[left:right] for left, right in pairwise(cuts)]
            highest = int(variables[cuts[0] : cuts[-1]].max(initial=0))
            yield ClauseRun(start + int(starts[first]), start + int(starts[stop]), clauses, highest)
        start = end


class _Cursors:
    """Positions in a text that advance together. None passes the end of its line."""

    def __init__(self, text: Bytes, positions: Numbers) -> None:
        self._text = text
        self.at = positions.copy()
        self._next = text.take(positions)

    def take(self, character: str) -> Mask:
        """Step over this character where it comes next, and say where that was."""
        found: Mask = self._next == ord(character)
        self._advance(found)
        return found

    def blanks(self) -> Mask:
        found = more = self._blank()
        for _ in range(_BLANKS):
            if not self._advance(more):
                break
            more = self._blank()
        return found

    def number(self) -> tuple[Numbers, Mask]:
        """The numbers that come next, and where there is one. Of a long one, digits are left over."""
        values = np.zeros(len(self.at), np.int32)
        found = more = self._next - ord("0") < 10
        for _ in range(_DIGITS):
            digits = (self._next - ord("0")) * more
            if not self._advance(more):
                break
            values *= more * np.uint8(9) + 1
            values += digits
            more = self._next - ord("0") < 10
        return values.astype(np.intp), found

    def integer(self) -> tuple[Numbers, Mask]:
        negative = self.take("-")
        self._advance((self._next == ord("+")) & ~negative)
        values, found = self.number()
        return values * (1 - 2 * negative), found

    def _blank(self) -> Mask:
        blank: Mask = (self._next == ord(" ")) | (self._next == ord("\t"))
        return blank

    def _advance(self, where: Mask) -> bool:
        if not where.any():
            return False
        self.at += where
        self._next = self._text.take(self.at)
        return True


def _chain(starts: Numbers, marks: Numbers, after: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """Items lie at `marks` and end at `after`. Gives the line of each, and where the text that leads up to it
    starts; and for each line, where the text after its last item starts."""
    firsts = np.searchsorted(marks, starts)
    counts = np.diff(firsts, append=len(marks))
    used = counts > 0
    leads, tails = np.roll(after, 1), starts.copy()
    leads[firsts[used]] = starts[used]
    tails[used] = after[(firsts + counts - 1)[used]]
    return np.repeat(np.arange(len(starts)), counts), leads, tails


def opb_clauses(text: Bytes, starts: Numbers, ends: Numbers) -> tuple[Mask, Numbers, Numbers]:
    """Inequalities over distinct variables, such as `-1 x1 +1 ~x2 >= 0;`, that any one literal satisfies."""
    marks = np.flatnonzero(text == ord("x"))
    name = _Cursors(text, marks + 1)
    variables, _ = name.number()
    line, leads, tails = _chain(starts, marks, name.at)

    term = _Cursors(text, leads)
    apart = term.blanks() | (leads == starts[line])
    weights, _ = term.integer()
    term.blanks()
    negated = term.take("~")

    tail = _Cursors(text, tails)
    tail.blanks()
    at_least, at_most = tail.take(">"), tail.take("<")
    plain = (tails > starts) & (at_least != at_most) & tail.take("=")
    tail.blanks()
    bounds, found = tail.integer()
    tail.blanks()
    plain &= found & tail.take(";")
    tail.blanks()

    signs = 1 - 2 * at_most
    weights *= signs[line]
    degrees = signs * bounds
    np.subtract.at(degrees, line, np.minimum(weights, 0))
    plain &= (tail.at == ends) & (degrees > 0)
    plain[line[~apart | (term.at != marks) | (np.abs(weights) < degrees[line])]] = False
    keys = np.sort(line << 32 | variables)
    plain[keys[1:][keys[1:] == keys[:-1]] >> 32] = False
    return plain, variables * (1 - 2 * (negated != (weights < 0))), line


def mcnf_clauses(text: Bytes, starts: Numbers, ends: Numbers) -> tuple[Mask, Numbers, Numbers]:
    """Hard clauses, such as `h 1 -2 0`."""
    digit = text - ord("0") < 10
    marks = np.flatnonzero(digit[1:] & ~digit[:-1] & (text[1:] != ord("0"))) + 1
    name = _Cursors(text, marks)
    variables, _ = name.number()
    head = _Cursors(text, starts)
    plain = head.take("h")
    line, leads, tails = _chain(head.at, marks, name.at)

    literal = _Cursors(text, leads)
    apart = literal.blanks()
    negated = literal.take("-")
    plain[line[~apart | (literal.at != marks)]] = False

    tail = _Cursors(text, tails)
    plain &= tail.blanks() & tail.take("0")
    tail.blanks()
    return plain & (tail.at == ends), variables * (1 - 2 * negated), line
