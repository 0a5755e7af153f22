"""This machine's packages, as apt sees them. Nothing here changes the machine or needs root."""

import os
import re
import shutil
from contextlib import suppress

from cudf_parser import InputError
from resolver.debian.machine.caller import Caller, find_caller
from resolver.debian.machine.command import failure, run
from resolver.debian.machine.configuration import cannot_read, is_denied, read_configuration
from resolver.debian.machine.settings import Configuration, Settings
from resolver.debian.machine.sizes import MachineSizes
from resolver.debian.reading.index import Index, index_stdin
from resolver.debian.rules.policy import read_policy
from resolver.debian.scenario import Scenario

_STATUS_FIELDS = re.compile(r"\n(Package|Status|Version|Architecture|Protected|Important):[ \t]*(.*\S)")


def machine_scenario(root: str | os.PathLike[str] | None = None) -> Scenario:
    """The installed and available packages, with pins and holds, and an empty request.

    apt's own configuration applies, including a file named by `$APT_CONFIG`. With `root`, only the files of
    the image or chroot in that folder count. If it has nothing installed, every request brings the essential
    packages too.
    """
    from resolver.debian.machine.dump import describe_machine
    from resolver.debian.machine.tree import Tree

    if shutil.which("apt-get") is None:
        raise InputError(
            "apt-get was not found, so this machine has no apt state; give a CUDF universe or a saved EDSP "
            "scenario instead"
        )
    caller = Caller("apt-get")
    configuration, faults = read_configuration(caller) if root is None else (Tree(root), [])
    if configuration is None:
        raise InputError(f"apt could not describe this machine; mend this, then try again: {faults[0]}")
    index, denied = describe_machine(configuration)
    settings = _local_settings(index, caller, configuration, [*faults, *cannot_read(denied)])
    scenario = Scenario(index, read_policy(index, settings))
    return scenario.asking() if settings.root and not index.installed else scenario


def solver_scenario() -> tuple[Scenario, Settings]:
    """The scenario on standard input, with what apt left out of it if it describes this machine."""
    with suppress(ImportError, AttributeError, OSError):
        import fcntl

        fcntl.fcntl(0, fcntl.F_SETPIPE_SZ, 1 << 20)  # apt writes 30 MB, and need not wait for each page.
    caller = find_caller()
    configuration, faults = read_configuration(caller)
    index = index_stdin()
    # apt names the solver that it starts. A scenario that was saved names `dump`, or none.
    is_live = bool(caller.program) or (caller.hidden and index.request.get("Solver", "dump") != "dump")
    if is_live and caller.hidden:
        faults.append("cannot read apt's command line, since /proc hides it")
    if configuration is not None and (is_live or _describes_this_machine(index, configuration)):
        settings = _local_settings(index, caller, configuration, faults)
        index.sizes = MachineSizes(configuration)
    else:
        settings = Settings(unreadable=tuple(faults) if is_live or _is_sandboxed() else ())
    return Scenario(index, read_policy(index, settings)), settings


def _is_sandboxed() -> bool:
    """Whether this process runs as `_apt`, which means that some front end of apt has started it."""
    with suppress(ImportError, KeyError):
        import pwd

        return pwd.getpwnam("_apt").pw_uid == os.geteuid()
    return False


def _describes_this_machine(index: Index, configuration: Configuration) -> bool:
    """A saved scenario may come from elsewhere. It is ours if the machine's ID and dpkg both agree."""
    path = configuration.path("Dir::Etc::machine-id") or f"{configuration.path('Dir::Etc')}/../machine-id"
    ours = "".join(configuration.listed("APT::Machine-ID")) or _text(path).strip()
    if ours and index.request.get("Machine-ID", ours) != ours:
        return False
    listed = {(each.bare_name, each.version, each.stanza["Architecture"]) for each in index.installed}
    return listed == _read_status(configuration.path("Dir::State::status"))[0].keys()


def _local_settings(
    index: Index, caller: Caller, configuration: Configuration, faults: list[str]
) -> Settings:
    status = configuration.path("Dir::State::status")
    installed, remnants = _read_status(status)
    forced = configuration.listed("pkgCacheGen::ForceImportant")
    protected = [
        each.name
        for each in index.installed
        if installed.get((each.bare_name, each.version, each.stanza["Architecture"]))
        or each.bare_name in forced
    ]
    reproducible = "SOURCE_DATE_EPOCH" in os.environ
    settings = configuration.settings()._replace(
        running_kernel="" if reproducible or configuration.root else os.uname().release,
        protected=frozenset(protected),
        remnants=remnants,
        named=caller.named,
        unreadable=tuple(dict.fromkeys([*faults, *cannot_read([status] * is_denied(status))])),
    )
    phases = settings.phased_updates == "in turn" and index.has_phased_updates
    if phases and (reproducible or _is_chroot(configuration)):
        return settings._replace(phased_updates="always")
    return settings


def _is_chroot(configuration: Configuration) -> bool:
    program = configuration.path("Dir::Bin::ischroot") or "/usr/bin/ischroot"
    if not os.access(program, os.X_OK):
        return False
    code, _, complaints = run([program, "-t"])
    if code < 0:
        raise InputError(failure(program, code, complaints))
    return code == 0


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
    """Empty for a file that is absent, or denied: the settings report that."""
    try:
        with open(path, encoding="utf-8", errors="replace") as file:
            return file.read()
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        return ""
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
