"""Points this machine's apt at an image or a chroot, without running or changing anything in it.

A tree's settings can name hooks and programs, so apt never works under them. `apt-config` only parses them.
From that we write new settings: those that bear on a plan, and the paths of the tree's own files.
"""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory

from cudf_parser import InputError
from resolver.debian.machine.command import failure, run
from resolver.debian.machine.configuration import FILE_THAT_APT_READS
from resolver.debian.machine.settings import Configuration
from resolver.debian.machine.sizes import architectures_in

_BEARS_ON_A_PLAN = re.compile(
    r"^(?:pkgCacheGen|Update-Manager|APT::(?:Get|Default-Release|Install-(?:Recommends|Suggests)|AutoRemove"
    r"|NeverAutoRemove|VersionedKernelPackages|Protect-Kernels|Never-MarkAuto-Sections|Move-Autobit-Sections"
    r'|Ignore-Hold|Machine-ID|Solver::Strict-Pinning))\S* "[^"\n]*";$',
    re.MULTILINE | re.IGNORECASE,
)
_FILES = (
    "Dir::State::status",
    "Dir::State::extended_states",
    "Dir::Etc::sourcelist",
    "Dir::Etc::preferences",
)
_FOLDERS = ("Dir::State::lists", "Dir::Etc::sourceparts", "Dir::Etc::preferencesparts")
_NO_MORE_FILES = 'Dir::Etc::parts "/dev/null";\nDir::Etc::main "/dev/null";\n'
_NO_WRITING = 'Dir::Cache::pkgcache "";\nDir::Cache::srcpkgcache "";\nDir::Log::Planner "";\n'
_UNSET = "unset"
_MAX_LINKS = 40


class Tree(Configuration):
    """The settings under which apt describes the tree at `root`."""

    def __init__(self, root: str | os.PathLike[str]) -> None:
        self.root = _checked(root)
        own = self._own_settings()
        paths = {key: own.path(key) for key in (*_FILES, *_FOLDERS)}
        paths["Dir::Etc::machine-id"] = own.path("Dir::Etc::machine-id") or "/etc/machine-id"
        paths = {key: self._inside(path) if path else os.devnull for key, path in paths.items()}
        lists = [self.follow(path) for path in _entries(paths["Dir::State::lists"]) if "_Packages" in path]
        if not lists:
            raise without_lists(self.root)
        native, *foreign = self._architectures(own, paths["Dir::State::status"], lists)
        values = [*paths.items(), ("APT::Architecture", native), ("Dir::Bin::ischroot", "/bin/true")]
        values += [("APT::Architectures::", each) for each in (native, *foreign)]
        values += [("APT::Sources::With::", self._inside(path)) for path in own.listed("APT::Sources::With")]
        lines = [*_BEARS_ON_A_PLAN.findall(own.dump), *(f"{key} {_quoted(value)};" for key, value in values)]
        super().__init__("\n".join([*lines, _NO_WRITING + _NO_MORE_FILES]))

    def follow(self, path: str) -> str:
        if not path.startswith(f"{self.root}/"):
            return path
        found = self._inside(path)
        # Run from outside, `apt-get update` links the list of a file: source to where it found it.
        return path if "_Packages" in os.path.basename(path) and not os.path.exists(found) else found

    @contextmanager
    def environment(self) -> Iterator[dict[str, str]]:
        """apt would follow a link out of the tree, so it gets folders of links that we have followed."""
        with TemporaryDirectory() as scratch:
            text = f"{self.dump}Dir {_quoted(scratch)};\n"
            for number, key in enumerate(_FOLDERS):
                os.mkdir(view := f"{scratch}/{number}")
                for path in _entries(self.path(key)):
                    os.symlink(self.follow(path), f"{view}/{os.path.basename(path)}")
                text += f"{key} {_quoted(view)};\n"
            yield _settings_file(scratch, text)

    def _inside(self, path: str) -> str:
        """Where a path leads for a process whose root is the tree."""
        waiting, links = path.removeprefix(f"{self.root}/").split("/"), 0
        reached: list[str] = []
        while waiting:
            name = waiting.pop(0)
            if name == "..":
                del reached[-1:]
            elif os.path.islink(here := "/".join([self.root, *reached, name])) and name not in ("", "."):
                if (links := links + 1) > _MAX_LINKS:
                    raise InputError(f"cannot read {here}: its links form a loop")
                target = os.readlink(here)
                reached = [] if target.startswith("/") else reached
                waiting[:0] = target.removeprefix(f"{self.root}/").split("/")
            elif name not in ("", "."):
                reached.append(name)
        return "/".join([self.root, *reached])

    def _own_settings(self) -> Configuration:
        """As apt has them inside the tree, but for the default architecture."""
        parts = _entries(self._inside("/etc/apt/apt.conf.d"))
        parts = [path for path in parts if FILE_THAT_APT_READS.fullmatch(os.path.basename(path))]
        files = list(filter(os.path.isfile, map(self._inside, [*parts, "/etc/apt/apt.conf"])))
        for path in files:
            if re.search(r"(?:^|[;{}])\s*#(?:include|x-apt-configure-index)\b", _text(path), re.MULTILINE):
                raise InputError(
                    "#include would read a file of this machine; put its text in its place", path
                )
        text = f'APT::Architecture "{_UNSET}";\n' + "".join(f"#include {_quoted(path)};\n" for path in files)
        text += f'{_NO_MORE_FILES}RootDir "";\n'
        # apt-config asks dpkg for the foreign architectures. It must be neither the tree's dpkg nor ours.
        harmless = ["-o", "Dir::Bin::dpkg=/bin/true", "-o", "RootDir=", "-o", "DPkg::Chroot-Directory=/"]
        with TemporaryDirectory() as scratch:
            program = shutil.which("apt-config") or "apt-config"
            code, dump, said = run(["apt-get", *harmless, "dump"], program, _settings_file(scratch, text))
        if code:
            raise InputError(
                f"cannot read apt's settings in {self.root}: {failure('apt-config', code, said)}"
            )
        return Configuration(dump)

    def _architectures(self, own: Configuration, status: str, lists: list[str]) -> list[str]:
        """The native one first: as set, else that of the tree's dpkg, else the only one that it knows."""
        added = _text(self._inside(f"{os.path.dirname(status)}/arch")).split()
        clues = self._clues(own, status, added, lists)
        native = next(filter(None, (clue - {_UNSET, "all"} for clue in clues)), set[str]())
        if len(native) != 1:
            raise InputError(
                f"cannot tell the architecture of {self.root}; write a line such as "
                f'APT::Architecture "{min(native, default="amd64")}"; in its etc/apt/apt.conf'
            )
        listed = own.listed("APT::Architectures")  # If none are set, apt lists just its native one.
        others = listed if len(listed) > 1 else added
        return [*native, *sorted({*others} - native - {_UNSET})]

    @staticmethod
    def _clues(own: Configuration, status: str, added: list[str], lists: list[str]) -> Iterator[set[str]]:
        yield set(own.listed("APT::Architecture"))
        yield architectures_in([status], "dpkg")
        yield set(added[:1])
        yield architectures_in([status])
        yield {found[1] for path in lists if (found := re.search(r"_binary-([a-z0-9-]+)_Packages", path))}
        yield architectures_in(lists)


def without_lists(root: str) -> InputError:
    if not root:
        return InputError("apt has no package lists; run 'apt-get update' as root, then try again")
    return InputError(
        f"{root} has no package lists for its sources and architecture; put the sources in its etc/apt "
        "and run 'apt-get update' in it, or from outside as docs/images.md shows"
    )


def _checked(root: str | os.PathLike[str]) -> str:
    path = os.fspath(root) if isinstance(root, str | os.PathLike) else None
    if not isinstance(path, str) or not os.path.isdir(path):
        raise InputError(f"there is no folder {path or root!r}; give the top folder of an image or a chroot")
    return os.path.realpath(path).rstrip("/") or "/."


def _quoted(value: str) -> str:
    if re.search(r'["\n\t]', value):
        raise InputError(f"apt's settings cannot hold a quote, a tab or a line break, as in {value!r}")
    return f'"{value}"'


def _settings_file(folder: str, text: str) -> dict[str, str]:
    with open(path := f"{folder}/apt.conf", "wb") as file:
        file.write(os.fsencode(text))
    return {"APT_CONFIG": path}


def _entries(folder: str) -> list[str]:
    try:
        return [f"{folder}/{name}" for name in sorted(os.listdir(folder))]
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None


def _text(path: str) -> str:
    if not os.path.isfile(path):
        return ""
    try:
        with open(path, encoding="utf-8", errors="replace") as file:
            return file.read()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
