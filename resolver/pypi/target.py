"""The one Python and platform that a plan is for: this machine's, perhaps with another version of Python."""

import platform
import re
from functools import cached_property

from packaging.markers import Marker, default_environment
from packaging.tags import Tag, compatible_tags, cpython_tags, sys_tags
from packaging.version import Version

from resolver import InputError


class Target:
    def __init__(self, python: str | None = None) -> None:
        """`python` is a version such as `3.9` or `3.9.18`. By default it is the running Python's."""
        self._is_running = python is None
        text = platform.python_version().rstrip("+") if python is None else python.strip()
        if python is not None and not re.fullmatch(r"[23]\.[0-9]{1,3}(\.[0-9]{1,3}((a|b|rc)[0-9]+)?)?", text):
            raise InputError(f"a Python version is written as 3.12 or 3.12.8, not {python!r}")
        version = Version(text)
        self.python = Version(f"{version.major}.{version.minor}.{version.micro}")
        """As Requires-Python sees it, with no pre-release part."""
        self.environment = {key: str(value) for key, value in default_environment().items()}
        if not self._is_running:
            self.environment |= {
                "python_version": f"{version.major}.{version.minor}",
                "python_full_version": str(version if version.pre else self.python),
                "implementation_version": str(version if version.pre else self.python),
                "implementation_name": "cpython",
                "platform_python_implementation": "CPython",
            }

    def meets(self, marker: Marker | None, extra: str = "") -> bool:
        """Whether a requirement with this marker applies."""
        return marker is None or marker.evaluate({**self.environment, "extra": extra})

    @cached_property
    def tags(self) -> dict[Tag, int]:
        """The wheel tags that it can install, each with its rank. The best is 0."""
        short = self.python.major, self.python.minor
        interpreter = f"cp{short[0]}{short[1]}"
        tags = (
            sys_tags() if self._is_running else (*cpython_tags(short), *compatible_tags(short, interpreter))
        )
        return {tag: rank for rank, tag in enumerate(dict.fromkeys(tags))}
