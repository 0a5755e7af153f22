"""Problem files: MCNF and multi-objective OPB."""

import codecs
import gc
import re
from dataclasses import replace

from moco.problem import MocoError, Problem
from moco.sat.memory import numpy_fits

_OFFSET = r"\n[c*] resolve-offset (-?[0-9]{1,40})\n"
"""A comment with a number to add to every objective, since MCNF cannot state a value below zero."""
_OPB = r"\s*+(\*|(?i:min|max|soft)\w*\s*:|[+\N{MINUS SIGN}-]?\s*+\d*\s*~?x)"
BULK_CHARACTERS = 200_000
"""A shorter file takes less time to read word by word than numpy takes to import."""


def read_problem(data: bytes, source: str = "<problem>") -> Problem:
    """The problem in an MCNF or OPB file, told apart by content. Errors name `source` and the line."""
    if not isinstance(data, bytes | bytearray | memoryview):
        raise MocoError(f"read_problem takes a file's content as bytes, not {type(data).__name__}")
    data, source = bytes(data), str(source)
    source = source if source.isprintable() else repr(source)[1:-1]
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Reading allocates a list per clause and frees none, so a collection would only rescan them.
    collecting = gc.isenabled()
    gc.disable()
    try:
        problem = _read(text, source)
    finally:
        if collecting:
            gc.enable()
    if "resolve-offset" in text and (stated := re.search(_OFFSET, f"\n{text}")):
        objectives = [replace(each, offset=each.offset + int(stated[1])) for each in problem.objectives]
        return replace(problem, objectives=objectives)
    return problem


def _read(text: str, source: str) -> Problem:
    # Imported here, since most users of the library read no file.
    from moco.formats.mcnf import read_mcnf
    from moco.formats.opb import read_opb

    is_opb = re.match(_OPB, text)
    read = read_opb if is_opb else read_mcnf
    if len(text) < BULK_CHARACTERS or not numpy_fits():
        return read(text, (), source)
    from moco.formats import bulk

    return read(text, bulk.runs(text, bulk.opb_clauses if is_opb else bulk.mcnf_clauses), source)
