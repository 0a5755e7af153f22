"""`solve --certificate`: what is refused before the search, and the file that is written after it."""

from functools import partial

from cli.commands.job import Job
from cli.options.table import Invocation
from cli.process import console
from cli.process.allowance import Allowance, Overdue
from criteria import Criteria
from cudf_parser import InputError
from cudf_parser.output import write_whole
from cudf_parser.reading.lazy_universe import DocumentUniverse
from moco.interface import Budget
from resolver import Result, Status
from resolver.certificate.making import check_criteria, make_certificate

_ONLY_CUDF = "a certificate needs a CUDF problem"


def check_options(invocation: Invocation, criteria: Criteria) -> None:
    if invocation.pypi is not None:
        raise InputError(f"{_ONLY_CUDF}, not --pypi")
    given = {
        "--at-most": invocation.at_most,
        "--keep-installed": invocation.keep_installed,
        "--gap": invocation.gap,
    }
    for option in filter(given.__getitem__, given):
        raise InputError(f"a certificate proves a plan to be the best of all, so it cannot go with {option}")
    check_criteria(criteria)


def problem_of(job: Job) -> bytes:
    """The document that the checker will read."""
    if not isinstance(job.universe, DocumentUniverse):
        raise InputError(f"{_ONLY_CUDF}, not an apt scenario")
    return job.universe.text


def write(path: str, problem: bytes, result: Result, allowance: Allowance) -> None:
    """Write the certificate if there is time to make it, and say what became of it."""
    text, cause = None, "the answer is not proven"
    if result.status is not Status.FEASIBLE:
        budget = Budget(allowance.left(), allowance.stop)
        try:
            text = allowance.run(partial(make_certificate, problem, result, budget))
        except Overdue:
            text = None
        cause = "it was interrupted" if allowance.stop.is_set() else "its proof needs more time (-t)"
    if text is None:
        console.note(f"note: no certificate was written, since {cause}")
    else:
        write_whole(path, text)
        console.note(f"Wrote a certificate to {console.printable(path)}. `resolve verify` checks it.")
