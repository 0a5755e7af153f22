"""Fuzz the criteria reader: python fuzz/criteria_text.py -max_total_time=120

Only `InputError` may escape, the shortcut must agree with the grammar, and every measure must be found again
by its name.
"""

import sys
from contextlib import suppress

import atheris

with atheris.instrument_imports(include=["criteria"]):
    from criteria import parse_criteria, parse_measure
    from criteria.language.catalogue import FORMS
    from criteria.language.lark_reader import read_any
    from criteria.language.parser import PRESETS
    from criteria.language.syntax import grammar, read_flat
    from criteria.measures.selection import SELECTIONS
    from cudf_parser import InputError

PIECES = [
    *sorted({word for word, _ in FORMS}),
    *PRESETS,
    *SELECTIONS,
    *("lex[", "leximax[", "leximin[", "lexleximax[", "agregate[", "lexagregate[", "lex:", "[0]", "[12]"),
    *("count[p:,", "nunsat[p:,", "unaligned[", "pairs", "true]", "false]"),
    *"+-,,,:()[]]" * 4,
]


def read(data):
    # The upper half of the bytes stands for whole words, which mutation would seldom spell.
    text = "".join(chr(byte) if byte < 128 else PIECES[byte % len(PIECES)] for byte in data)
    for candidate in (text, data.decode(errors="surrogateescape")):
        flat = read_flat(candidate)
        assert flat is None or flat == read_any(candidate, grammar())
        with suppress(InputError):
            parse_measure(candidate)
        try:
            criteria = parse_criteria(candidate)
        except InputError:
            continue
        assert criteria.levels and all(criteria.levels) and all(criteria.costs)
        assert all(parse_measure(measure.name) == measure for measure in criteria.measures)


if __name__ == "__main__":
    atheris.Setup(sys.argv, read)
    atheris.Fuzz()
