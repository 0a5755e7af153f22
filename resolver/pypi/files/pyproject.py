"""`pyproject.toml`: its dependencies, extras and dependency groups, and the settings that change them."""

from collections.abc import Iterable, Iterator, Sequence

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from resolver.pypi.files.stating import applies, not_from_an_index, parse_requirement
from resolver.pypi.files.tables import Document
from resolver.pypi.files.text import shown
from resolver.pypi.model import Project, Stated
from resolver.pypi.target import Target

EVERY = "*"
"""In place of an extra or a group, it chooses them all."""

Keys = tuple[str, ...]

_REFUSED = {
    ("tool", "uv"): (
        "override-dependencies exclude-dependencies dependency-metadata workspace no-index find-links "
        "extra-index-url exclude-newer exclude-newer-package"
    ),
    ("tool", "poetry"): "source",
    ("tool", "pdm"): "source",
    ("tool", "pdm", "resolution"): "overrides excludes",
}
"""Settings that change which pins are valid. A plan that ignored them would not be the project's."""


def read_pyproject(
    document: Document, target: Target, extras: Sequence[str], groups: Sequence[str]
) -> Project:
    _refuse_unknowable(document, groups)
    document.check_python(target, "project")
    reader = _Reader(document, target)
    requirements = [*reader.listed(("project", "dependencies")), *reader.extras(extras, ())]
    for group in reader.group_keys if EVERY in groups else groups:
        requirements += reader.group(group, ())
    named = {canonicalize_name(each.requirement.name) for each in requirements}
    for name in document.get(dict, "tool", "uv", "sources"):
        if canonicalize_name(name) in named:
            cause = f"`tool.uv.sources` gives {shown(name)} a source of its own, which cannot be honoured"
            raise document.error(cause, "tool", "uv", "sources", name)
    constraints = list(reader.listed(("tool", "uv", "constraint-dependencies")))
    prereleases = document.get(str, "tool", "uv", "prerelease") == "allow"
    return Project(requirements, constraints, _index_url(document), (), prereleases)


def _refuse_unknowable(document: Document, groups: Sequence[str]) -> None:
    if document.get(dict, "tool", "poetry", "dependencies").keys() - {"python"} or (
        groups and document.get(dict, "tool", "poetry", "group")
    ):
        cause = "Poetry's own tables cannot be read: move them to `project` and `dependency-groups`"
        raise document.error(cause, "tool", "poetry", "dependencies")
    if "dependencies" in document.get(list, "project", "dynamic"):
        cause = "the dependencies are dynamic, so only a build knows them: give the file that lists them"
        raise document.error(cause, "project", "dynamic")
    if "project" not in document.root and not groups:
        hint = ": choose a dependency group" if "dependency-groups" in document.root else ""
        raise document.error(f"there is no `project` table to state the dependencies{hint}")
    for table, settings in _REFUSED.items():
        for setting in settings.split():
            if document.get(dict, *table).get(setting):
                raise document.error(f"`{'.'.join(table)}.{setting}` cannot be honoured", *table, setting)


def _index_url(document: Document) -> str | None:
    """uv takes a project from the first index that has it, so only a single index means the same here."""
    url = document.get(str, "tool", "uv", "index-url")
    for index in document.get(list, "tool", "uv", "index"):
        match index:
            case {"explicit": True} if not index.get("default"):
                pass  # It serves only what `tool.uv.sources` sends there.
            case {"default": True, "url": str(url)} if not index.get("explicit") and "format" not in index:
                pass
            case _:
                cause = "`tool.uv.index` can be honoured only for one index with `default = true`"
                raise document.error(cause, "tool", "uv", "index")
    return url or None


class _Reader:
    """Expands extras and groups, each of them once."""

    def __init__(self, document: Document, target: Target) -> None:
        self.document, self.target = document, target
        self.name = canonicalize_name(document.get(str, "project", "name"))
        self.extra_keys = self._keys_in("project", "optional-dependencies")
        self.group_keys = self._keys_in("dependency-groups")
        if document.get(list, "tool", "uv", "dev-dependencies"):
            self.group_keys.setdefault("dev", []).append(("tool", "uv", "dev-dependencies"))
        self.done: set[Keys] = set()

    def listed(self, keys: Keys, extra: str = "", above: Keys = ()) -> Iterator[Stated]:
        if keys in self.done:
            return
        self.done.add(keys)
        for item in self.document.get(list, *keys):
            match item:
                case str():
                    yield from self._stated(item, keys, extra)
                case {"include-group": str(group)} if above and len(item) == 1:
                    yield from self.group(group, keys, above)
                case _:
                    raise self.document.error(f"{shown(str(item))} is not a requirement", *keys)

    def extras(self, names: Iterable[str], place: Keys) -> Iterator[Stated]:
        if names and "optional-dependencies" in self.document.get(list, "project", "dynamic"):
            raise self.document.error("the extras are dynamic, so only a build knows them", "dynamic")
        for name in self.extra_keys if EVERY in names else names:
            for keys in self._find("extra", name, self.extra_keys, place):
                yield from self.listed(keys, canonicalize_name(name))

    def group(self, name: str, place: Keys, above: Keys = ()) -> Iterator[Stated]:
        if canonicalize_name(name) in above:
            raise self.document.error(f"the group {shown(name)} ends up including itself", *place, name)
        for keys in self._find("dependency group", name, self.group_keys, place):
            yield from self.listed(keys, above=(*above, canonicalize_name(name)))

    def _stated(self, text: str, keys: Keys, extra: str) -> Iterator[Stated]:
        source, line = self.document.source, self.document.line(*keys, text)
        requirement = parse_requirement(text.strip(), source, line)
        if not applies(requirement.marker, self.target, source, line, extra):
            return
        if requirement.url:
            raise not_from_an_index(text, source, line)
        if self._is_own(requirement):
            yield from self.extras(sorted(requirement.extras), (*keys, text))
        else:
            yield Stated(requirement, source, line)

    def _is_own(self, requirement: Requirement) -> bool:
        return canonicalize_name(requirement.name) == self.name

    def _find(self, noun: str, name: str, known: dict[str, list[Keys]], place: Keys) -> list[Keys]:
        if canonicalize_name(name) not in known:
            cause = f"there is no {noun} {shown(name)}: the project has {', '.join(known) or 'none'}"
            raise self.document.error(cause, *place)
        return known[canonicalize_name(name)]

    def _keys_in(self, *table: str) -> dict[str, list[Keys]]:
        found: dict[str, list[Keys]] = {}
        for name in self.document.get(dict, *table):
            if canonicalize_name(name) in found:
                raise self.document.error(f"{shown(name)} is defined twice, in two spellings", *table, name)
            found[canonicalize_name(name)] = [(*table, name)]
        return found
