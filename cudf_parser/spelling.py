"""Names and versions as people write them, in a document that opam or apt-cudf converted to CUDF."""

from collections.abc import Callable, Container, Mapping, Sequence

from cudf_parser.model import Package


def original_name(name: str, declared: Container[str], versions: Callable[[str], Sequence[Package]]) -> str:
    """The name unescaped, and without the mark that converters give virtual names."""
    if "opam-name" in declared:
        for package in versions(name)[:1]:
            name = package.properties.get("opam-name") or name
    if "--virtual" in name and not versions(name):
        name = name.removeprefix("--virtual-").removesuffix("--virtual") or name
    if "%" not in name:
        return name
    from urllib.parse import unquote

    return unquote(name)


def original_version(package: Package) -> object:
    return package.properties.get("number") or package.properties.get("opam-version")


def nearest_bound(op: str, version: int, labels: Mapping[int, str], also_provided: bool) -> str:
    """A comparison with a number that has no label, moved to one that selects the same packages."""
    if all(label == str(number) for number, label in labels.items()):
        return f"{op} {version}"
    if op in ("=", "!=") or also_provided:
        return f"{op} CUDF version {version}"
    below = [label for number, label in labels.items() if number < version]
    above = [label for number, label in labels.items() if number > version]
    if op.startswith(">"):
        return f">= {above[0]}" if above else f"> {below[-1]}"
    return f"<= {below[-1]}" if below else f"< {above[0]}"
