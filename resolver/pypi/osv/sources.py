"""The files of records in a folder or a zip, at any depth. Hidden files are passed over."""

import io
import os
import zlib
from collections.abc import Iterator

from resolver import InputError

MOST_BYTES = 16 << 20
"""Of one record."""


def in_folder(folder: str) -> Iterator[tuple[str, bytes]]:
    def fail(error: OSError) -> None:
        raise error

    seen = set()
    for parent, folders, names in os.walk(folder, onerror=fail, followlinks=True):
        if (real := os.path.realpath(parent)) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(filter(_is_record, names)):
            with open(path := os.path.join(parent, name), "rb") as file:
                _check_size(os.fstat(file.fileno()).st_size, path)
                yield path, file.read()


def in_zip(content: bytes, source: str) -> Iterator[tuple[str, bytes]]:
    import zipfile

    place = source
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for member in archive.infolist():
                if _is_record(member.filename):
                    place = f"{source}/{member.filename}"
                    _check_size(member.file_size, place)
                    yield place, archive.read(member)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise InputError(f"cannot read this zip of advisories: {error}", place) from None


def _is_record(path: str) -> bool:
    """YAML counts, so that it is refused and not passed over."""
    is_hidden = any(part.startswith(".") and part.strip(".") for part in path.split("/"))
    return not is_hidden and path.lower().endswith((".json", ".yaml", ".yml"))


def _check_size(size: int, file: str) -> None:
    if size > MOST_BYTES:
        raise InputError(f"an OSV record has at most {MOST_BYTES >> 20} MiB", file)
