"""Requirements, versions and lists as parts of a sentence, in PEP 508's spelling."""

from collections.abc import Collection, Iterable, Sequence
from itertools import groupby

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from resolver.pypi.model import Advisory, IndexRelease, Stated

_FIRST_YEAR = 1990


def listing(items: Iterable[str], joint: str = "and", limit: int = 4) -> str:
    """`a, b and c`, each once. A long list ends in `and 7 more`."""
    shown = list(dict.fromkeys(items))
    if len(shown) > limit:
        shown[limit - 1 :] = [f"{len(shown) - limit + 1} more"]
    return f"{', '.join(shown[:-1])} {joint} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or f'{noun}s'}"


def ids(advisories: Iterable[Advisory]) -> str:
    return listing(advisory.id for advisory in advisories)


def spell(requirement: Requirement) -> str:
    """With the name normalised, the lower bound first, and no marker."""
    extras = f"[{','.join(sorted(requirement.extras))}]" if requirement.extras else ""
    bounds = sorted(map(str, requirement.specifier), key=lambda text: ("=~>!<".index(text[0]), text))
    return f"{canonicalize_name(requirement.name)}{extras}{','.join(bounds)}"


def place(stated: Stated) -> str:
    return stated.source if stated.line is None else f"{stated.source}:{stated.line}"


def ranges(chosen: Collection[Version], among: Sequence[Version]) -> str:
    """Some of a project's versions, with neighbours merged: `1.0 to 1.4 and 2.1`."""
    parts: list[str] = []
    for inside, run in groupby(among, set(chosen).__contains__):
        texts = list(map(str, run)) if inside else []
        parts += [f"{texts[0]} to {texts[-1]}"] if len(texts) > 2 else texts
    return listing(parts, limit=6)


def is_major_jump(old: IndexRelease, new: IndexRelease) -> bool:
    """Whether the first part that is not zero changes, as from 1.9 to 2.0 or from 0.3 to 0.4.

    A new year in a calendar version says nothing of a break.
    """
    if _is_calendar(old) and _is_calendar(new):
        return False
    return _series(old.version) != _series(new.version)


def _series(version: Version) -> tuple[int, ...]:
    parts = version.major, version.minor, version.micro
    length = next((index for index, part in enumerate(parts, 1) if part), len(parts))
    return version.epoch, *parts[:length]


def _is_calendar(release: IndexRelease) -> bool:
    """2023.7 is one. So is 23.1, if it was uploaded in 2023 or, as a late patch, in the year after."""
    first = release.version.major
    years = [file.uploaded.year for file in release.files if file.uploaded]
    return first >= _FIRST_YEAR or (bool(years) and min(years) - 2000 - first in (0, 1))
