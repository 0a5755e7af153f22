"""Fuzz the certificates' checker: python fuzz/certificates.py -max_total_time=120

Only its two errors may escape, and whatever it accepts for the sample problem must have the best values.
"""

import sys
from contextlib import suppress
from itertools import combinations
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["resolver.certificate.checker"]):
    from resolver.certificate.checker import Rejected, Unreadable, verify

PROBLEM = (Path(__file__).parents[1] / "fixtures/cudf/editor.cudf").read_bytes()
FRONT = [(0, 3), (1, 1)]
PLANS = [b"plan +editor=1 +fonts=1 +libplain=1\n", b"plan +editor=1 -libtext=1 +libtext=2 -viewer=1\n"]
CLAIMS = [
    b"resolve-certificate 1\n%s removed new\n%s" % (order, plan)
    for order in (b"lex", b"leximax", b"pareto")
    for plan in (b"", *PLANS)
]
PACKAGES = [b"editor=1", b"fonts=1", b"libplain=1", b"libtext=1", b"libtext=2", b"viewer=1"]
PENALTIES = [*PACKAGES[:3], b"!viewer=1", b"removed:libtext", b"#1>=2"]
PIECES = [
    *(b"\nsum %d %d" % (a, b) for a in range(3) for b in range(3)),
    *(b"\ncore 1 " + b" ".join(some) for size in (1, 2) for some in combinations(PENALTIES, size)),
    *(b"\n" + word for word in (b"plan", b"add 1", b"harden", b"lemma", b"branch", b"otherwise", b"join")),
    *(b" " + sign + word for word in PACKAGES for sign in (b"", b"!", b"+", b"-")),
    *(b"\ncontradiction", b" 1", b" 2", b" #1", b" #2", b" #1[0:1]>=1", b" !#1>=2"),
]


def check(data):
    # The upper half of the bytes stands for whole words, which mutation would seldom spell.
    words = b"".join(bytes([byte]) if byte < 128 else PIECES[byte % len(PIECES)] for byte in data[2:])
    claim = CLAIMS[sum(data[:1]) % len(CLAIMS)]
    start = int.from_bytes(data[:2]) % len(PROBLEM)
    with suppress(Rejected, Unreadable):
        verify(PROBLEM[:start] + data[2:] + PROBLEM[start + 4 :], claim + b"end")
    with suppress(Rejected, Unreadable):
        verify(PROBLEM, data)
    with suppress(Rejected, Unreadable):
        _, points = verify(PROBLEM, claim.rstrip() + words + b"\nend")
        best = {b"lex": FRONT[:1], b"leximax": FRONT[1:], b"pareto": FRONT}[claim.split()[2]]
        assert sorted(points) == best or not words.startswith(b"\n")  # Else the words change the claim.


if __name__ == "__main__":
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
