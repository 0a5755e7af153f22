"""Problem files: MCNF and multi-objective OPB."""

import codecs
import re
from dataclasses import replace

from moco.problem import Problem

_OFFSET = r"\n[c*] resolve-offset (-?[0-9]{1,40})\r?\n"
"""A comment with a number to add to every objective, since MCNF cannot state a value below zero."""


def read_problem(data: bytes, source: str = "<problem>") -> Problem:
    """The problem in an MCNF or OPB file, told apart by content. Errors name `source` and the line."""
    # Imported here, since most users of the library read no file.
    from moco.formats.mcnf import read_mcnf
    from moco.formats.opb import read_opb

    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    is_opb = re.match(r"\s*(\*|m(in|ax)\s*:|[+-]?\d+\s*~?x)", text)
    problem = (read_opb if is_opb else read_mcnf)(lines, source)
    if stated := re.search(_OFFSET, f"\n{text}"):
        objectives = [replace(each, offset=each.offset + int(stated[1])) for each in problem.objectives]
        return replace(problem, objectives=objectives)
    return problem
