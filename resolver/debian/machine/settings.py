"""What apt knows and leaves out of a scenario. The defaults are those of a fresh Debian."""

import re
from collections.abc import Collection, Iterable
from contextlib import AbstractContextManager, nullcontext
from typing import Literal, NamedTuple

_YES = ("yes", "true", "with", "on", "enable")
_NO = ("no", "false", "without", "off", "disable")


class Settings(NamedTuple):
    install_recommends: bool = True
    recommends_sections: Collection[str] = ()
    """Sections whose Recommends are installed even so."""
    install_suggests: bool = False
    recommends_important: bool = True
    suggests_important: bool = True
    """Whether a suggestion, like a recommendation above, saves a package from autoremove."""
    autoremove: bool = False
    never_autoremove: Collection[str] = (
        *("^firmware-linux.*", "^linux-firmware$"),
        *("^linux-image-[a-z0-9]*$", "^linux-image-[a-z0-9]*-[a-z0-9]*$"),
    )
    kernel_packages: Collection[str] = ("linux-.*", "kfreebsd-.*", "gnumach-.*", ".*-modules", ".*-kernel")
    protect_kernels: bool = True
    kernel_count: int = 2
    """How many kernels autoremove keeps, the running one included."""
    metapackage_sections: Collection[str] = ("metapackages", "tasks")
    transitional_sections: Collection[str] = ("oldlibs",)
    upgrade_by_source: bool = True
    ignore_hold: bool = False
    no_upgrade: bool = False
    """Whether `install` leaves alone a named package that is already installed."""
    only_upgrade: bool = False
    """Whether `install` skips a named package that is not installed."""
    remove_essential: bool = False
    phased_updates: Literal["always", "never", "in turn"] = "in turn"

    root: str = ""
    """The folder of the image or chroot that is planned for, unless it is this machine."""
    running_kernel: str | None = None
    """`uname -r`, or `None` if the machine is not at hand."""
    protected: Collection[str] = frozenset()
    """The installed packages that dpkg marks Protected or Important, by their names in the universe."""
    remnants: Collection[str] = frozenset()
    """The bare names that dpkg remembers though they are not installed."""
    named: Collection[str] = ()
    """The packages that apt's command line asks to install."""
    unreadable: tuple[str, ...] = ()
    """A sentence for each part of the settings that could not be read. It might protect any package."""
    insists_on_recommends: bool = False
    """Whether the request itself asks for recommendations, so that they come whatever the criteria."""


class Configuration:
    """The output of `apt-config dump`. Keys ignore case."""

    root = ""
    """The image or chroot that the settings describe, unless it is this machine."""

    def __init__(self, dump: str) -> None:
        self.dump = dump
        self._values: dict[str, str] = {}
        self._children: dict[str, list[str]] = {}
        for spelt, value in re.findall(r'^(\S+) "(.*)";$', dump, re.MULTILINE):
            key = spelt.lower()
            self._values[key] = value
            if value:
                self._children.setdefault(key.rpartition("::")[0], []).append(value)

    def flag(self, key: str, default: bool) -> bool:
        value = boolean(self._values.get(key.lower(), ""))
        return default if value is None else value

    def number(self, key: str, default: int) -> int:
        value = _leading_number(self._values.get(key.lower(), ""))
        return default if value is None else value[0]

    def listed(self, key: str) -> tuple[str, ...]:
        value = self._values.get(key.lower())
        return tuple(value.split(",") if value else self._children.get(key.lower(), ()))

    def path(self, key: str) -> str:
        """A relative path lies under the folder that its parent key names. An unset one is empty."""
        key, path = key.lower(), ""
        if not self._values.get(key):
            return ""
        while key and not path.startswith(("/", "./", "../")):
            path = "/".join(filter(None, (self._values.get(key), path)))
            key = key.rpartition("::")[0]
        return self._values.get("rootdir", "") + path

    def follow(self, path: str) -> str:
        """The path under which this process finds a file that apt knows by `path`."""
        return path

    def environment(self) -> AbstractContextManager[dict[str, str]]:
        """The variables that give apt these settings."""
        return nullcontext({})

    def settings(self) -> Settings:
        flag, listed = self.flag, self.listed
        always, never = (
            flag(f"APT::Get::{key}", flag(f"Update-Manager::{key}", False))
            for key in ("Always-Include-Phased-Updates", "Never-Include-Phased-Updates")
        )
        # Under Phase-Policy, apt has already pinned down the updates that must wait.
        always |= flag("APT::Get::Phase-Policy", False)
        return Settings(
            root=self.root,
            install_recommends=flag("APT::Install-Recommends", True),
            recommends_sections=listed("APT::Install-Recommends-Sections"),
            install_suggests=flag("APT::Install-Suggests", False),
            recommends_important=flag("APT::AutoRemove::RecommendsImportant", True),
            suggests_important=flag("APT::AutoRemove::SuggestsImportant", True),
            autoremove=flag("APT::Get::AutomaticRemove", False),
            never_autoremove=listed("APT::NeverAutoRemove"),
            kernel_packages=listed("APT::VersionedKernelPackages"),
            protect_kernels=flag("APT::Protect-Kernels", True),
            kernel_count=max(self.number("APT::NeverAutoRemove::KernelCount", 2), 2),
            metapackage_sections=listed("APT::Never-MarkAuto-Sections"),
            transitional_sections=listed("APT::Move-Autobit-Sections"),
            upgrade_by_source=flag("APT::Get::Upgrade-By-Source-Package", True),
            ignore_hold=flag("APT::Ignore-Hold", False),
            no_upgrade=not flag("APT::Get::Upgrade", True),
            only_upgrade=flag("APT::Get::Only-Upgrade", False),
            remove_essential=flag("APT::Get::Allow-Solver-Remove-Essential", False),
            phased_updates="always" if always else "never" if never else "in turn",
        )


def boolean(word: str) -> bool | None:
    """What a word means to apt as the value of a flag, if anything."""
    if (number := _leading_number(word)) in ((0, ""), (1, "")):
        return number == (1, "")
    return True if word.lower() in _YES else False if word.lower() in _NO else None


def _leading_number(text: str) -> tuple[int, str] | None:
    """The number that starts a text, in C's notation as apt reads it, and the rest of the text."""
    found = re.match(r"\s*([+-]?)(?:0[xX]([0-9a-fA-F]{1,16})|(0[0-7]{0,22})|([0-9]{1,19}))", text)
    if found is None:
        return None
    sign, *spellings = found.groups()
    value = next(
        int(sign + digits, base) for digits, base in zip(spellings, (16, 8, 10), strict=True) if digits
    )
    return value, text[found.end() :]


def in_sections(section: str, sections: Iterable[str]) -> bool:
    """`metapackages` also stands for `contrib/metapackages`, and `/metapackages` for that of main alone."""
    spellings = (section, section.rpartition("/")[2] if "/" in section else f"/{section}")
    return any(each in spellings for each in sections)
