"""One requirement as the user wrote it, in whichever file."""

import re

from packaging.markers import Marker
from packaging.requirements import Requirement
from packaging.version import Version

from resolver import InputError
from resolver.pypi.files.text import shown
from resolver.pypi.target import Target

_LOCATION = r"(?i)[.~/\\]|[a-z][a-z0-9+.-]*:[/\\.]|[\w.-]+[/\\]|\S+\.(whl|zip|tgz|tar(\.\w+)?)($|[\s;\[])"


def parse_requirement(text: str, source: str, line: int | None) -> Requirement:
    if re.match(_LOCATION, text):
        raise not_from_an_index(text, source, line)
    try:
        return Requirement(text)
    except (ValueError, RecursionError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{shown(text)} is not a requirement: {cause}", source, line) from None


def pinned_version(requirement: Requirement) -> Version | None:
    try:
        [exact] = requirement.specifier
        return Version(exact.version) if exact.operator in ("==", "===") else None
    except ValueError:
        return None


def not_from_an_index(text: str, source: str, line: int | None) -> InputError:
    cause = f"{shown(text)} comes from a URL or a path, and only releases on an index can be planned"
    return InputError(cause, source, line)


def applies(marker: Marker | None, target: Target, source: str, line: int | None, extra: str = "") -> bool:
    try:
        return target.meets(marker, extra)
    except (ValueError, KeyError) as error:
        raise InputError(f"the marker {shown(str(marker))} has no meaning: {error}", source, line) from None


def elsewhere(markers: list[Marker], source: str) -> Marker | None:
    """The marker that holds wherever none of these does, for a new pin beside other platforms' pins."""
    if not markers:
        return None
    opposites = {"==": "!=", "<": ">=", ">": "<=", "in": "not in"}
    opposites |= {second: first for first, second in opposites.items()}
    # De Morgan's laws. The added brackets keep the grouping, since `and` binds tighter than `or`.
    opposites |= {"and": "or", "or": ") and (", "(": "((", ")": "))"}

    def opposite(token: re.Match[str]) -> str:
        if token[0] in ("~=", "==="):
            raise InputError(f"a new pin cannot be set apart from one whose marker uses {token[0]}", source)
        return opposites.get(token[0], token[0])

    tokens = r""""[^"]*"|'[^']*'|not in|\w+|[<>=!~]+|[()]"""
    return Marker(f"({re.sub(tokens, opposite, ' or '.join(map(str, markers)))})")
