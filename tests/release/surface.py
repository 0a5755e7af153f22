"""What a release offers, described through public names alone.

With a release installed, `python surface.py FOLDER` records it there. What is recorded is never edited.
"""

import enum
import inspect
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

PACKAGES = ("resolver", "resolver.debian", "criteria", "cudf_parser", "moco")
COMMANDS = ("", *"install remove upgrade solve check why why-not criteria export moco bench".split())  # noqa: SIM905
_PROTOCOLS = ("__iter__", "__len__", "__contains__", "__getitem__")


def parameters(function):
    """Each parameter as [name, kind, default]. The default is "..." if it is no plain value."""

    def default(value):
        if value is inspect.Parameter.empty:
            return None
        return repr(value) if isinstance(value, str | int | float | tuple | None) else "..."

    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return None
    return [[each.name, each.kind.name, default(each.default)] for each in signature.parameters.values()]


def _is_ours(kind):
    return kind.__module__.partition(".")[0] in PACKAGES


def _members(kind, sample):
    names = {name for base in kind.__mro__ if _is_ours(base) for name in vars(base)}
    names |= {*getattr(kind, "__dataclass_fields__", ()), *getattr(sample, "__dict__", ())}
    members = {}
    for name in sorted(name for name in names if name[0] != "_" or name in _PROTOCOLS):
        member = getattr(kind, name, None)
        members[name] = parameters(member) if inspect.isroutine(member) else None
    return members


def _samples(folder):
    """Instances of the classes whose attributes only an instance shows."""
    from criteria import PackageSum, Scene
    from cudf_parser import InputError, Request, load
    from resolver.debian import load_scenario

    document = load(str(folder / "universe.cudf"))
    universe = document.universe
    made = [document, universe, load_scenario(str(folder / "mail.edsp")), Scene(universe, Request())]
    return [*made, PackageSum("size", lambda _: 1), InputError("cause", "source", 1)]


def library(folder):
    """Every name in an `__all__`, with its signature and, for a class, its members."""
    samples = _samples(folder)
    described = {}
    for package in PACKAGES:
        module = import_module(package)
        for name in module.__all__:
            value = getattr(module, name)
            entry = described[f"{package}.{name}"] = {}
            if isinstance(value, enum.EnumType):
                entry["values"] = {member.name: member.value for member in value}
            elif callable(value):
                entry["parameters"] = parameters(value)
            if isinstance(value, type) and "values" not in entry:
                sample = next((each for each in samples if type(each) is value), None)
                entry["members"] = _members(value, sample)
                entry["bases"] = [base.__name__ for base in value.__mro__ if base.__module__ == "builtins"]
                entry["abstract"] = sorted(getattr(value, "__abstractmethods__", ()))
    return described


def run(line, folder):
    """Run `PROGRAM WORDS... [< FILE]` with the programs that are installed beside this Python."""
    (program, *words), stdin = shlex.split(line), b""
    if "<" in words:
        words, stdin = words[:-2], (folder / words[-1]).read_bytes()
    program = sys.executable if program == "python" else str(Path(sys.executable).with_name(program))
    environment = os.environ | {"RESOLVE_UNIVERSE": "universe.cudf"}
    return subprocess.run(
        [program, *words], input=stdin, cwd=folder, env=environment, capture_output=True, timeout=120
    )


def flags(command, folder):
    """The flags in a command's help, each with whether it takes a value."""
    options = run(f"resolve {command} --help", folder).stdout.decode().partition("Options:")[2]
    rows = re.findall(r"^  (-[-\w]+(?:(?:, | / )-[-\w]+)*)( \S+)?", options, re.MULTILINE)
    return {flag: bool(value) for spellings, value in rows for flag in re.split(", | / ", spellings)}


def outcome(line, folder):
    """The exit code of a command line, with its JSON, or else with its stdout where a program reads that."""
    ended = run(line, folder)
    said = {"exit": ended.returncode}
    if "--json" in line and ended.stdout:
        said["json"] = json.loads(ended.stdout)
    elif line.startswith(("resolve-", "python")) or "-o -" in line or ended.returncode == 2:
        is_prose = re.search(r" (-h|--help|-v|--version)$", line)
        # An Error stanza's message is for people, and may be reworded.
        said["stdout"] = None if is_prose else ended.stdout.decode().partition("Message:")[0]
    return said


def _record(source):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(source, Path(scratch, "copy")))
        lines = (folder / "command-lines.txt").read_text().splitlines()
        recorded = {
            "library": library(folder),
            "flags": {command: flags(command, folder) for command in COMMANDS},
            "outcomes": {line: outcome(line, folder) for line in lines},
        }
    for name, entries in recorded.items():
        rows = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        (source / f"{name}.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")


if __name__ == "__main__":
    _record(Path(sys.argv[1]))
