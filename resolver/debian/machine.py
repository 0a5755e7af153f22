"""This machine's packages, as apt sees them. Nothing here changes the machine or needs root."""

import os
import re
import shutil
from contextlib import suppress
from functools import cached_property

from cudf_parser import InputError
from cudf_parser.source import read_bytes
from resolver.debian.caller import Caller, find_caller
from resolver.debian.index import Index
from resolver.debian.policy import read_policy
from resolver.debian.record import Record
from resolver.debian.scenario import Scenario
from resolver.debian.settings import Configuration, Settings

# A shell owns the scratch file, so that it is removed even if this process is stopped first. As root, apt
# would run its dump solver as _apt, which cannot write there. --fix-broken lets a broken machine be dumped.
_DUMP = """
folder=$(mktemp -d) || exit
trap 'rm -r "$folder"' EXIT
trap exit HUP INT PIPE TERM
export APT_EDSP_DUMP_FILENAME="$folder/scenario"
apt-get --simulate --fix-broken --solver dump -o APT::Solver::RunAsUser=root install >/dev/null
cat "$folder/scenario" 2>/dev/null
"""
_STATUS_FIELDS = re.compile(r"\n(Package|Status|Version|Architecture|Protected|Important):[ \t]*(.*\S)")
_SIZE_FIELDS = re.compile(r"^(Package|Version|Architecture|Installed-Size): (\S+)$", re.MULTILINE)


def machine_scenario() -> Scenario:
    """The installed and available packages, with pins and holds, and an empty request.

    apt's own configuration applies, including a file named by `$APT_CONFIG`.
    """
    if shutil.which("apt-get") is None:
        raise InputError(
            "apt-get was not found, so this machine has no apt state; give a CUDF universe or a saved EDSP "
            "scenario instead"
        )
    text, complaint = _run(["sh", "-c", _DUMP])
    if not text or "ERR_JUST_DUMPING" not in complaint:
        said = "; ".join(complaint.splitlines()[:3])
        raise InputError(f"apt could not describe this machine; mend what it reports, then try again: {said}")
    if "\nAPT-Release:" not in text:
        raise InputError("apt has no package lists; run 'apt-get update' as root, then try again")
    index = Index(text, "apt")
    caller = Caller("apt-get")
    settings = _local_settings(index, caller, _configuration(caller))
    return Scenario(index, read_policy(index, settings), _Sizes())


def solver_scenario() -> Scenario:
    """The scenario on standard input, with what apt left out of it if it describes this machine."""
    with suppress(ImportError, AttributeError, OSError):
        import fcntl

        fcntl.fcntl(0, fcntl.F_SETPIPE_SZ, 1 << 20)  # apt writes 30 MB, and need not wait for each page.
    caller = find_caller()
    configuration = _configuration(caller)
    data, source = read_bytes("-")
    index = Index(data.decode(errors="replace"), source)
    return Scenario(index, read_policy(index, _local_settings(index, caller, configuration)))


def _configuration(caller: Caller) -> Configuration | None:
    dump = _run(["apt-config", *caller.options, "dump"])[0] if shutil.which("apt-config") else ""
    return Configuration(dump, caller.program) if dump else None


def _local_settings(index: Index, caller: Caller, configuration: Configuration | None) -> Settings:
    """A saved scenario may come from elsewhere. It is this machine's if apt sends it, or dpkg agrees."""
    if configuration is None:
        return Settings()
    installed, remnants = _read_status(configuration.path("Dir::State::status"))
    listed = {(each.bare_name, each.version, each.stanza["Architecture"]): each for each in index.installed}
    if not caller.program and (listed.keys() != installed.keys() or not _has_our_id(index, configuration)):
        return Settings()
    forced = configuration.listed("pkgCacheGen::ForceImportant")
    protected = [each.name for key, each in listed.items() if installed.get(key) or each.bare_name in forced]
    reproducible = "SOURCE_DATE_EPOCH" in os.environ
    settings = configuration.settings()._replace(
        running_kernel="" if reproducible else os.uname().release,
        protected=frozenset(protected),
        remnants=remnants,
        named=caller.named,
    )
    phases = settings.phased_updates == "in turn" and index.has_phased_updates
    if phases and (reproducible or _is_chroot(configuration)):
        return settings._replace(phased_updates="always")
    return settings


def _has_our_id(index: Index, configuration: Configuration) -> bool:
    path = configuration.path("Dir::Etc::machine-id") or f"{configuration.path('Dir::Etc')}/../machine-id"
    ours = "".join(configuration.listed("APT::Machine-ID")) or _text(path).strip()
    return not ours or index.request.get("Machine-ID", ours) == ours


def _is_chroot(configuration: Configuration) -> bool:
    program = configuration.path("Dir::Bin::ischroot") or "/usr/bin/ischroot"
    return bool(_run(["sh", "-c", '"$0" -t && echo yes', program])[0])


def _read_status(path: str) -> tuple[dict[tuple[str, str, str], bool], set[str]]:
    """Whether each installed name, version and architecture is protected, and the names that are gone."""
    installed, remnants = {}, set()
    for text in _text(path).split("\n\n"):
        fields = dict(_STATUS_FIELDS.findall(f"\n{text}"))
        name = fields.get("Package", "").lower()
        if fields.get("Status", "").endswith(("config-files", "not-installed")):
            remnants.add(name)
        elif name:
            key = name, fields.get("Version", ""), fields.get("Architecture", "none")
            installed[key] = "yes" in (fields.get("Protected"), fields.get("Important"))
    return installed, remnants


def _text(path: str) -> str:
    with suppress(OSError), open(path, encoding="utf-8", errors="replace") as file:
        return file.read()
    return ""


def _run(command: list[str]) -> tuple[str, str]:
    import subprocess

    try:
        done = subprocess.run(
            command,
            env={**os.environ, "LC_ALL": "C"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise InputError(f"cannot run {command[0]}: {error.strerror}") from None
    return done.stdout, done.stderr


class _Sizes:
    """Installed sizes, which apt leaves out of a scenario. They are read only if a measure asks for one."""

    def __call__(self, record: Record) -> int:
        key = (record.bare_name, record.version, record.stanza["Architecture"])
        if key not in self._known:
            name, version, architecture = key
            self._known[key] = 0
            self._known.update(_sizes_from(["apt-cache", "show", "--", f"{name}:{architecture}={version}"]))
        return self._known[key]

    @cached_property
    def _known(self) -> dict[tuple[str, str, str], int]:
        """Most versions at once: the installed ones and the candidates."""
        return _sizes_from(["dpkg-query", "--status"]) | _sizes_from(["apt-cache", "dumpavail"])


def _sizes_from(command: list[str]) -> dict[tuple[str, str, str], int]:
    stanzas = (dict(_SIZE_FIELDS.findall(text)) for text in _run(command)[0].split("\n\n"))
    return {
        (fields["Package"], fields["Version"], fields["Architecture"]): int(fields.get("Installed-Size", 0))
        for fields in stanzas
        if fields.keys() >= {"Package", "Version", "Architecture"}
    }
