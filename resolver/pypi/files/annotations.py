"""The `# via` comments with which pip-compile and uv say what needs a pin."""

import os
import re
from collections.abc import Collection, Sequence

from resolver.pypi.model import Pin

_COLUMN = 24
"""Where both tools start a comment that shares the pin's line."""


def parents_in(text: str) -> list[str]:
    """The names and files in the comment of one pin."""
    found = re.search(r"(?s)# via\b(.*)", text)
    return [each for part in re.split(r"[#,]", found[1]) if (each := part.strip())] if found else []


def parents_of(pin: Pin, folder: str, known: Collection[str]) -> list[str]:
    """What to name for a new pin. A file is spelled as in the `known` comments, if they have it."""

    def label(source: str) -> str:
        name = os.path.basename(source)
        spelled = (each for each in known if re.fullmatch(rf"(-r |.* \()(.*/)?{re.escape(name)}\)?", each))
        path = os.path.relpath(source, folder).replace(os.sep, "/")
        return next(spelled, path if name.endswith(".toml") else f"-r {path}")

    files = {label(each.source) for each in pin.stated if os.path.isfile(each.source)}
    return sorted({*filter(str.isprintable, files), *pin.needed_by})


def annotated(pin: str, parents: Sequence[str], *, on_one_line: bool) -> str:
    if not parents:
        return pin
    if on_one_line:
        start = f"{pin}\n    " if "\n" in pin else f"{pin:{_COLUMN}}  "
        return f"{start}# via {', '.join(parents)}"
    names = f" {parents[0]}" if len(parents) == 1 else "".join(f"\n    #   {each}" for each in parents)
    return f"{pin}\n    # via{names}"
