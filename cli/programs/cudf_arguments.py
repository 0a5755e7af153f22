"""The command lines of aspcud, mccs and packup, read as one.

No argument library fits: criteria start with `-`, and the three programs give one letter several meanings.
"""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from cli.options.table import DEFAULT_TIMEOUT, positive, seconds
from cudf_parser import InputError

USAGE = f"""\
usage: resolve-cudf [IN [OUT [CRITERIA]]]      as aspcud
       resolve-cudf -i IN -o OUT CRITERIA      as mccs
       resolve-cudf IN OUT -u CRITERIA         as packup

Reads a CUDF problem and writes the best installation, or FAIL if there is none.
IN and OUT default to stdin and stdout (-), and CRITERIA to paranoid.

  --timeout TIME      then write the best plan so far (default {DEFAULT_TIMEOUT:g}; 0 is none)
  --algorithm NAME    the search method (default auto)
  --cores N           the most cores that a long search may use (default all)
  --keep-installed    remove only what the request forces
  -h, --help, --version

Exit codes: 0 a plan or FAIL was written, 2 bad input, 3 no plan in time.

Examples:
  resolve-cudf problem.cudf solution.cudf -removed,-changed
  opam install foo \\
    --solver='resolve-cudf %{{input}}% %{{output}}% %{{criteria}}% %{{timeout}}%'
"""

_FIELDS = {
    "-i": "input",
    "-o": "output",
    "-c": "criteria",
    "-u": "criteria",
    "--criterion": "criteria",
    "--criteria": "criteria",
    "-t": "timeout",
    "--timeout": "timeout",
    "--algorithm": "algorithm",
    "--cores": "cores",
}
_KEEPING = {"--keep-installed": True, "--no-keep-installed": False}
_PACKUP_PRESETS = {"-t": "trendy", "-p": "paranoid"}

# These tune the other programs' engines or logs, and do not change which plans are best.
_IGNORED = re.compile(
    r"-[vV][0-9]+|-d|--debug|--verbosity=.*|-fo|-noreduce|-lpsolve|-cplex|-gurobi|-glpk"
    r"|-(only-agregate|only-desagregate|all)-constraints|--max-sat|--leave-temporary-files"
)
_IGNORED_WITH_VALUE = re.compile(
    r"-[sgSGPV]|--(solver|grounder|preprocessor)(-option)?|--verbosity|-lp|-pblib"
    r"|--external-solver|--multiplication-string|--temporary-directory"
)
_UNSUPPORTED = ("-e", "--encoding", "-nosolve")


class Call(NamedTuple):
    """One problem to solve. `-` is a standard stream."""

    input: str = "-"
    output: str = "-"
    criteria: str = "paranoid"
    algorithm: str = "auto"
    timeout: float = DEFAULT_TIMEOUT
    cores: int | None = None
    keep_installed: bool | None = None


def read_call(words: Sequence[str]) -> Call:
    """Raises `InputError` for a command line that none of the three programs would mean."""
    given: dict[str, str] = {}
    loose: list[str] = []
    settings: dict[str, Any] = {}

    def give(field: str, value: str) -> None:
        if field in given:
            raise InputError(f"two values for the {field}: '{given[field]}' and '{value}'")
        given[field] = value

    waiting = list(reversed(words))
    while waiting:
        word = waiting.pop()
        flag, attached, value = word.partition("=") if word.startswith("--") else (word, "", "")
        if _IGNORED.fullmatch(word):
            continue
        if word in _KEEPING:
            settings["keep_installed"] = _KEEPING[word]
        elif word in _PACKUP_PRESETS and not (word == "-t" and waiting and _is_time(waiting[-1])):
            give("criteria", _PACKUP_PRESETS[word])
        elif flag in _FIELDS or _IGNORED_WITH_VALUE.fullmatch(flag):
            if not attached and not waiting:
                raise InputError(f"{flag} needs a value")
            value = value if attached else waiting.pop()
            if flag in _FIELDS:
                give(_FIELDS[flag], value)
        elif flag in _UNSUPPORTED:
            raise InputError(f"the option {flag} is not supported")
        elif re.fullmatch(r"--.*|-.", word):
            raise InputError(f"unknown option {flag}; see resolve-cudf --help")
        elif word != "-" and word.startswith(("-", "+")):
            give("criteria", word)
        else:
            loose.append(word)

    vacant = [field for field in ("input", "output", "criteria", "timeout") if field not in given]
    if len(loose) > len(vacant):
        raise InputError(f"unexpected argument '{loose[len(vacant)]}'; see resolve-cudf --help")
    given.update(zip(vacant, loose, strict=False))
    readers: dict[str, Callable[[str], Any]] = {"timeout": seconds, "cores": positive, "algorithm": str.lower}
    for field, text in given.items():
        try:
            settings[field] = readers.get(field, str)(text)
        except ValueError as error:
            raise InputError(f"cannot read '{text}' as the {field}: {error}") from None
    return Call(**settings)


def _is_time(word: str) -> bool:
    try:
        seconds(word)
    except ValueError:
        return False
    return True
