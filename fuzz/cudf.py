"""Fuzz the CUDF reader: python fuzz/cudf.py -max_total_time=120

Only `InputError` may escape, and the lazy reader must never give another answer than the strict one.
"""

import sys
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["cudf_parser"]):
    from cudf_parser import InputError, loads
    from cudf_parser.reading.grammar import parse

SAMPLE = (Path(__file__).parents[1] / "fixtures/cudf/workshop.cudf").read_bytes()
PIECES = [
    *sorted({line.partition(b" ")[0] + b" " for line in SAMPLE.splitlines()}),
    *(
        b"package: a\nversion: 1\n",
        b"\n\n",
        b"\n ",
        b" \n",
        b"\n#",
        b"true",
        b"false!",
        b" , ",
        b" | ",
        b" = 1",
    ),
    *(b"enum[a]", b"veqpkglist", b' = ["', b"\xef\xbb\xbf", b"\xe9", b"\n#v2v:motor:3="),
]


def contents(document):
    universe = document.universe
    packages = []
    for package in universe:
        atoms = (
            *package.conflicts,
            *package.provides,
            *(atom for clause in package.depends for atom in clause),
        )
        matches = [(universe.spell_atom(atom), repr(universe.matching(atom))) for atom in atoms]
        packages.append((repr(package), package.installed, package.keep, dict(package.properties), matches))
    return packages, document.request


def compare(text):
    try:
        strict = contents(loads(text, strict=True))
    except InputError as error:
        assert error.source and "\n" not in str(error)
        with suppress(InputError):
            document = loads(text)
            contents(document)
            assert document.warnings or "without a default" in error.cause
    else:
        assert contents(loads(text)) == strict


def read(data):
    # The upper half of the bytes stands for whole words, which mutation would seldom spell.
    words = b"".join(bytes([byte]) if byte < 128 else PIECES[byte % len(PIECES)] for byte in data[3:])
    start = int.from_bytes(data[:2]) % len(SAMPLE)
    compare(data)
    compare(words)
    compare(SAMPLE[:start] + words + SAMPLE[start + sum(data[2:3]) % 16 :])


if __name__ == "__main__":
    parse("nat", "0")  # Builds the tables before the first input is timed.
    atheris.Setup(sys.argv, read)
    atheris.Fuzz()
