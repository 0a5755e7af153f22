"""Fuzz the readers and writers of a Python project's files.

Only `InputError` may escape, a lock whose pins stay must come back byte for byte, and a rewritten lock must
hold the new pins.

Usage: python fuzz/python_files.py -max_total_time=120 SCRATCH_FOLDER FOLDER_OF_SAMPLES    (needs atheris)
"""

import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import atheris
from packaging.version import Version

with atheris.instrument_imports(include=["resolver.pypi.files"]):
    from resolver import InputError
    from resolver.pypi.files import pylock, pyproject, uv  # noqa: F401
    from resolver.pypi.files.locks import read_lock
    from resolver.pypi.files.project import read_project
    from resolver.pypi.files.sniffing import is_python_file
    from resolver.pypi.files.writing import kept_pins, lock_bytes, uv_command
    from resolver.pypi.model import File, IndexRelease, Pin
    from resolver.pypi.target import Target

TARGET = Target("3.11")
SCRATCH = TemporaryDirectory()


def pins_of(versions):
    def pin(name, version):
        filename = f"{name.replace('-', '_')}-{version}-py3-none-any.whl"
        file = File(filename, f"https://index.invalid/{filename}", {"sha256": "ab"})
        return Pin(IndexRelease(name, version, [file], file), ["parent"])

    return {name: pin(name, version) for name, version in versions.items()}


def read(data):
    path = Path(SCRATCH.name, "input")
    path.write_bytes(data)
    is_python_file(data, path.name)
    for chosen in (), ["*"]:
        with suppress(InputError):
            read_project(path, TARGET, chosen, chosen)
    try:
        old = read_lock(path, TARGET)
        # One pin goes, every second one moves, and two come.
        wanted = {name: Version("99") if at % 2 else old.pins[name] for at, name in enumerate(old.pins) if at}
        pins = pins_of(wanted := wanted | {"new": Version("1"), "zzz": Version("1")})
        if old.kind == "uv":
            uv_command(old, pins)
            return
        path = path.with_name("pylock.toml" if old.kind == "pylock" else "new.txt")
        assert lock_bytes(path, old, pins_of(old.pins), TARGET) == data
        path.write_bytes(lock_bytes(path, old, pins, TARGET))
    except InputError:
        return
    kept = {name: old.pins[name] for name in kept_pins(old, pins, TARGET)}
    assert read_lock(path, TARGET).pins == wanted | kept


if __name__ == "__main__":
    atheris.Setup(sys.argv, read)
    atheris.Fuzz()
