"""Reads what a project asks for."""

from collections.abc import Sequence

from resolver import InputError
from resolver.pypi.files.requirements import read_requirements
from resolver.pypi.files.sniffing import kind_of
from resolver.pypi.files.text import FilePath, decode, read_bytes
from resolver.pypi.model import Lock, Project
from resolver.pypi.target import Target


def read_project(
    path: FilePath,
    target: Target,
    extras: Sequence[str] = (),
    groups: Sequence[str] = (),
    lock: Lock | None = None,
) -> Project:
    """The requirements of a requirements file or a `pyproject.toml` that apply to the target.

    `*` chooses every extra or group. A `lock` adds those that it says it covers, as `uv.lock` covers all.
    """
    source = str(path)
    text = decode(read_bytes(path), source)
    kind = kind_of(text, source)
    if kind == "requirements":
        if extras or groups:
            raise InputError("a requirements file has no extras or dependency groups to choose", source)
        return read_requirements(text, source, target)
    if kind == "foreign":
        raise InputError("only a requirements file or a pyproject.toml can be read as a project", source)
    if kind != "pyproject":
        raise InputError("this is a lock: give it as --lock, and its pyproject.toml as the project", source)

    from resolver.pypi.files.pyproject import EVERY, read_pyproject
    from resolver.pypi.files.tables import Document

    if lock and lock.kind == "uv":
        extras, groups = [EVERY], [EVERY]
    elif lock and lock.kind == "pylock":
        locked = Document(decode(lock.content, lock.source), lock.source)
        extras = [*extras, *locked.get(list, "extras")]
        groups = [*groups, *locked.get(list, "dependency-groups")]
    return read_pyproject(Document(text, source), target, extras, groups)
