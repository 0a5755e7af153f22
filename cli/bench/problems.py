"""Finding problems in folders, and knowing each by its content."""

import hashlib
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from cudf_parser import InputError

_PROBLEM_NAME = re.compile(r"\.cudf(\.(gz|bz2|xz))?$")


@dataclass(frozen=True)
class ProblemFile:
    """A problem file. Results go by its digest, so they survive a move; the name is for people."""

    name: str
    path: Path
    digest: str


def identify(name: str, path: Path) -> ProblemFile:
    if not path.is_file():
        raise InputError("not a regular file" if path.exists() else "no such file or folder", str(path))
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:16]
    return ProblemFile(os.fsencode(name).decode(errors="replace"), path, digest)


def is_problem_name(name: str) -> bool:
    return _PROBLEM_NAME.search(name) is not None


def find_problems(paths: Iterable[Path]) -> list[ProblemFile]:
    """The files named, and those at any depth of the folders named, sorted. Copies of a file count once."""
    found: dict[str, ProblemFile] = {}
    for path in paths:
        if path.is_dir():
            files = sorted(file for file in path.rglob("*") if is_problem_name(file.name) and file.is_file())
            if not files:
                raise InputError("holds no .cudf, .cudf.gz, .cudf.bz2 or .cudf.xz file", str(path))
            problems = [identify(str(file.relative_to(path)), file) for file in files]
        else:
            problems = [identify(path.name, path)]
        for problem in problems:
            found.setdefault(problem.digest, problem)
    return list(found.values())
