from packaging.version import Version

from resolver.pypi.model import File, IndexRelease, Pin
from resolver.pypi.target import Target

TARGET = Target("3.11.4")
TARGET.environment |= {"sys_platform": "linux", "os_name": "posix", "platform_system": "Linux"}


def pin(name, version, needed_by=(), requires_python=""):
    """A release with a wheel and an sdist, whose hashes are its version's digits after `a` and `b`."""
    stem, digits = f"{name.replace('-', '_')}-{version}", version.replace(".", "")
    files = [
        File(
            each,
            f"https://index.invalid/{each}",
            {"sha256": letter + digits},
            requires_python=requires_python,
        )
        for letter, each in (("a", f"{stem}-py3-none-any.whl"), ("b", f"{stem}.tar.gz"))
    ]
    return Pin(IndexRelease(name, Version(version), files, files[0]), needed_by)


def pins(**versions):
    return {name: pin(name, version) for name, version in versions.items()}


def versions(lock):
    return {name: str(version) for name, version in lock.pins.items()}


def saved(path, content):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
