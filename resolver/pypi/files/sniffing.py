"""Tells a Python project's files from other input, and one kind from another."""

import re
from pathlib import PurePath
from typing import Literal

from resolver import InputError
from resolver.pypi.files.text import decode

Kind = Literal["requirements", "pyproject", "pylock", "uv", "foreign"]

_FOREIGN = r"setup\.(py|cfg)|pipfile(\.lock)?|(poetry|pdm|pixi)\.lock|.*\.ya?ml"
_TABLE = r"(?m)^[ \t]*\[ *(project|build-system|dependency-groups|tool)[ .\]]"
_REQUIREMENT = r"-[rce] |--(extra-)?index-url|[A-Za-z0-9][\w.-]* *(\[[\w, .-]*\])? *(===?|[<>~!]=|[<>]) *\d"


def kind_by_name(path: str) -> Kind:
    name = PurePath(path).name.lower()
    if name == "uv.lock":
        return "uv"
    if name.endswith(".toml"):
        return "pylock" if name.startswith("pylock") else "pyproject"
    return "foreign" if re.fullmatch(_FOREIGN, name) else "requirements"


def kind_of(text: str, source: str) -> Kind:
    """The content decides where it can, since copies and pipes have other names."""
    named = kind_by_name(source)
    if named == "foreign":
        return named
    if re.search(r"(?m)^lock-version *=", text):
        return "pylock"
    if re.search(r"(?m)^version *= *\d+\s", text) and "[[package]]" in text:
        return "uv"
    return "pyproject" if re.search(_TABLE, text) else named


def is_python_file(data: bytes, source: str) -> bool:
    """Whether this looks like a requirements file, a `pyproject.toml` or a lock."""
    try:
        text = decode(data[:8192], source)
    except InputError:
        return False
    if kind_of(text, source) in ("pyproject", "pylock", "uv"):
        return True
    first = next((line for line in map(str.strip, text.splitlines()) if line and line[0] != "#"), "")
    is_named = re.fullmatch(r".*(requirements|constraints).*\.(txt|in)", source.lower())
    return bool(re.match(_REQUIREMENT, first) or (is_named and re.match(r"[\w.-]+ *($|[\[;@#])", first)))
