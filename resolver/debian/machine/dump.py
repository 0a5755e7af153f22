"""Have apt describe this machine, unless the cache holds the same description."""

from cudf_parser import InputError
from resolver.debian.machine import cache
from resolver.debian.machine.caller import Caller
from resolver.debian.machine.command import running
from resolver.debian.machine.configuration import denied_files, failed_reads, read_configuration
from resolver.debian.machine.fingerprint import fingerprint
from resolver.debian.machine.settings import Configuration
from resolver.debian.machine.sizes import MachineSizes, read_sizes
from resolver.debian.machine.tree import Tree, without_lists
from resolver.debian.reading.index import Index

# A shell owns the scratch file, so that it is removed even if this process is stopped first. As root, apt
# would run its dump solver as _apt, which cannot write there. --fix-broken lets a broken machine be dumped.
_DUMP = """
folder=$(mktemp -d) || exit
trap 'kill $apt 2>/dev/null; wait; rm -rf "$folder"' EXIT
trap exit HUP INT PIPE TERM
export APT_EDSP_DUMP_FILENAME="$folder/scenario"
apt-get --simulate --fix-broken --solver dump -o APT::Solver::RunAsUser=root install \
    >/dev/null 2>"$folder/complaints" &
apt=$!
wait
apt=
cat "$folder/scenario" 2>/dev/null
copied=$?
exec >&-
cat "$folder/complaints" >&2 && exit $copied
"""


def describe_machine(configuration: Configuration) -> tuple[Index, list[str]]:
    """Every package that apt knows, and the files of pins or sources that this user may not read."""
    before = fingerprint(configuration)
    if kept := cache.load(before.key, bool(configuration.root)):
        index = Index(kept.data, "apt", kept.contents)
        index.sizes = MachineSizes(configuration, kept.sizes)
        return index, list(kept.denied)
    with configuration.environment() as variables, running(["sh", "-c", _DUMP], None, variables) as apt:
        sizes = read_sizes(configuration)  # on the second core, while apt works
        assert apt.stdout and apt.stderr
        data, said = apt.stdout.read(), apt.stderr.read()  # `communicate` would hold the data twice
        apt.wait()
    complaints = said.decode(errors="replace")
    faults = failed_reads(complaints)
    if not data or "ERR_JUST_DUMPING" not in complaints:
        faults = complaints.splitlines() or ["it was stopped"]
    elif apt.returncode:
        faults.append("its description was cut short")
    if faults:
        first = "; ".join(faults[:3])
        raise InputError(
            f"apt could not describe this machine; mend what it reports, then try again: {first}"
        )
    if b"\nAPT-Release:" not in data:
        raise without_lists(configuration.root)
    index, denied = Index(data, "apt"), denied_files(complaints)
    index.sizes = MachineSizes(configuration, sizes)
    if before.settled and _is_current(before.key, configuration.root):
        cache.store(
            before.key, cache.Description(index.data, index.contents, sizes, denied), bool(configuration.root)
        )
    return index, denied


def _is_current(key: str, root: str) -> bool:
    """Whether nothing has changed while apt was reading it."""
    configuration = Tree(root) if root else read_configuration(Caller("apt-get"))[0]
    return configuration is not None and fingerprint(configuration).key == key
