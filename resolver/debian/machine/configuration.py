"""Ask apt for its settings, and find out which of them are out of reach.

apt reads its settings as root, and then starts a solver as `_apt`. A file that only root can read therefore
binds apt, but not the `apt-config` that the solver runs.
"""

import os
import re
import shutil
from collections.abc import Iterator, Sequence

from resolver.debian.machine.caller import Caller
from resolver.debian.machine.command import failure, run
from resolver.debian.machine.settings import Configuration

FILE_THAT_APT_READS = re.compile(r"[\w:-]+|[\w:-][\w:.-]*\.conf", re.ASCII)
_DENIED = re.compile(r"^[WE]: (?:Unable to read|Could not open file) (.*) - \w+ \(13: ", re.MULTILINE)
# Any error number but those for a file that is absent (2, 20) or denied (13).
_FAILED_READ = re.compile(r"^[WE]: .* - \w+ \((?!(?:0|2|13|20):)\d+: .*", re.MULTILINE)


def read_configuration(caller: Caller) -> tuple[Configuration | None, list[str]]:
    """The settings as the caller has them, and a sentence for each part that could not be read."""
    program = shutil.which("apt-config")
    if program is None:
        return None, ["apt-config is not on the PATH"] if caller.program else []
    pairs = list(zip(caller.options[::2], caller.options[1::2], strict=True))
    # A pipe or a device was emptied by apt, or is something else in this process.
    lost = [path for flag, path in pairs if flag == "-c" and not _is_readable_file(path)]
    options = [word for flag, value in pairs if flag != "-c" or value not in lost for word in (flag, value)]
    # Under its caller's name, apt-config applies `Binary::NAME::` settings just when the caller did.
    code, dump, complaints = run([caller.program or "apt-config", *options, "dump"], program)
    configuration = Configuration(dump) if dump and code >= 0 else None  # A signal may have cut it short.
    lost += denied_files(complaints)
    lost += filter(is_denied, _settings_files(configuration))
    faults = cannot_read(lost)
    if code < 0 or ((code or not dump) and not faults):
        faults.insert(0, failure("apt-config", code, complaints))
    return configuration, faults


def denied_files(complaints: str) -> list[str]:
    """The files that one of apt's programs has said it may not read."""
    return _DENIED.findall(complaints)


def failed_reads(complaints: str) -> list[str]:
    """The lines in which one of apt's programs reports an error of the system, though it may carry on."""
    return _FAILED_READ.findall(complaints)


def cannot_read(paths: Sequence[str]) -> list[str]:
    return [f"cannot read {path}" for path in dict.fromkeys(map(_tidy, paths))]


def is_denied(path: str) -> bool:
    try:
        os.stat(path)
    except OSError as error:
        return isinstance(error, PermissionError)
    return not os.access(path, os.R_OK)


def _tidy(path: str) -> str:
    return re.sub("/+", "/", path).removesuffix("/")


def _is_readable_file(path: str) -> bool:
    if path == os.devnull:
        return True
    return os.path.isfile(path) and os.access(path, os.R_OK) and not path.startswith(("/dev/fd/", "/dev/std"))


def _settings_files(configuration: Configuration | None) -> Iterator[str]:
    """apt-config passes over some in silence, such as a link into a folder that it may not enter."""
    yield os.environ.get("APT_CONFIG", "")
    if configuration is not None:
        folder = configuration.path("Dir::Etc::parts")
        yield from (configuration.path("Dir::Etc::main"), folder)
        if os.path.isdir(folder) and not is_denied(folder):
            names = filter(FILE_THAT_APT_READS.fullmatch, sorted(os.listdir(folder)))
            yield from (os.path.join(folder, name) for name in names)
