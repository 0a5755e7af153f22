"""Writes the folder `index`: made-up projects, whose wheels hold only metadata."""

import hashlib
import zipfile
from pathlib import Path

PROJECTS = {
    "fetchling": {"1.0": ["wirepool<1.25"], "1.1": ["wirepool<2"], "2.0": ["wirepool>=2"]},
    "ledger": {"1.0": ["webcore>=2.1"]},
    "pixelkit": {"4.0": [], "5.0": []},
    "stencil": {"2.0": [], "3.0": []},
    "thumbs": {"1.0": ["pixelkit<5"], "2.0": ["pixelkit>=5"]},
    "webcore": {"2.0": ["stencil>=2"], "2.1": ["stencil>=2"]},
    "wirepool": {"1.24": [], "1.25": [], "1.26": [], "2.0": []},
}


def write_wheel(folder, name, version, requires):
    lines = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
    files = {
        "METADATA": "".join(f"{line}\n" for line in lines + [f"Requires-Dist: {each}" for each in requires]),
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "RECORD": "",
    }
    wheel = folder / f"{name}-{version}-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w") as archive:
        for file, text in files.items():
            archive.writestr(zipfile.ZipInfo(f"{name}-{version}.dist-info/{file}"), text)
    return wheel


for name, releases in PROJECTS.items():
    folder = Path(__file__).parent / "index" / name
    folder.mkdir(parents=True, exist_ok=True)
    page = "<!DOCTYPE html>\n"
    for version, requires in releases.items():
        wheel = write_wheel(folder, name, version, requires)
        digest = hashlib.sha256(wheel.read_bytes()).hexdigest()
        page += f'<a href="{wheel.name}#sha256={digest}">{wheel.name}</a>\n'
    (folder / "index.html").write_text(page)
