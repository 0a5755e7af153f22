"""A TOML file whose values are checked as they are taken, and whose errors have a line."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any, TypeVar

from packaging.specifiers import SpecifierSet

from resolver import InputError
from resolver.pypi.files.text import shown
from resolver.pypi.target import Target

T = TypeVar("T")
Table = Mapping[str, Any]

_KINDS: dict[type, str] = {dict: "a table", list: "an array", str: "a string"}


class Document:
    def __init__(self, text: str, source: str) -> None:
        self.text, self.source = text, source
        try:
            self.root: Table = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            line = re.search(r"at line (\d+)", str(error))
            raise InputError(f"this is not TOML: {error}", source, int(line[1]) if line else None) from None

    def get(self, kind: type[T], *keys: str) -> T:
        """The value under these keys, or an empty one."""
        value: Any = self.root
        for depth, key in enumerate(keys, 1):
            if key not in value:
                return kind()
            value, wanted = value[key], kind if depth == len(keys) else dict
            if not isinstance(value, wanted):
                raise self.error(f"`{'.'.join(keys[:depth])}` must be {_KINDS[wanted]}", *keys[:depth])
        return value  # type: ignore[no-any-return]

    def line(self, *words: str) -> int | None:
        """Where the last of these keys or strings stands, each being sought after the one before."""
        at = None
        for word in words:
            spelled = re.escape(word).replace('"', r'\\?"')
            pattern = rf"""(?m)^[ \t]*#.*|(["']{spelled}["']|(?<![\w-]){spelled}(?=[ \t]*[=.\]]))"""
            found = (each for each in re.compile(pattern).finditer(self.text, at or 0) if each[1])
            at = next((each.end() for each in found), at)
        return None if at is None else self.text.count("\n", 0, at) + 1

    def line_of_package(self, name: str) -> int | None:
        found = re.search(rf"""(?m)^name *= *["']{re.escape(name)}["']""", self.text)
        return self.text.count("\n", 0, found.start()) + 1 if found else None

    def error(self, cause: str, *words: str) -> InputError:
        return InputError(cause, self.source, self.line(*words))

    def check_python(self, target: Target, *keys: str) -> None:
        """Refuses a target that the `requires-python` under these keys rules out."""
        keys = *keys, "requires-python"
        text = self.get(str, *keys)
        try:
            allowed = SpecifierSet(text)
        except ValueError:
            raise self.error(f"{shown(text)} is not a range of Python versions", *keys) from None
        if target.python not in allowed:
            cause = f"this needs Python {text}, and the plan is for {target.python}: choose one with --python"
            raise self.error(cause, *keys)
