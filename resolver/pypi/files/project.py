"""Reads what a project asks for."""

import os
from collections.abc import Sequence
from copy import copy

from packaging.specifiers import SpecifierSet

from resolver import InputError
from resolver.pypi.files.requirements import read_requirements
from resolver.pypi.files.sniffing import kind_of
from resolver.pypi.files.text import FilePath, decode, read_bytes
from resolver.pypi.model import Lock, Project, Stated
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
    The lock's own lines ask only for their names, so that a project with no other file can be upgraded.
    """
    source = str(path)
    text = decode(read_bytes(path), source)
    kind = kind_of(text, source)
    if kind == "requirements":
        if extras or groups:
            raise InputError("a requirements file has no extras or dependency groups to choose", source)
        project = read_requirements(text, source, target)
        return _without_pins(project, lock) if lock else project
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


def _without_pins(project: Project, lock: Lock) -> Project:
    def loosened(stated: Stated) -> Stated:
        if os.path.realpath(stated.source) != os.path.realpath(lock.source):
            return stated
        requirement = copy(stated.requirement)
        requirement.specifier = SpecifierSet()
        return stated._replace(requirement=requirement)

    return project._replace(requirements=list(map(loosened, project.requirements)))
