"""`verify`: check a certificate against its problem."""

from cli.options.table import Invocation
from cli.process import console
from cli.process.allowance import Allowance, Overdue
from cli.process.exits import EXIT_CODES
from cudf_parser import InputError
from resolver.certificate import checker


def run(invocation: Invocation, allowance: Allowance) -> int:
    problem, certificate = invocation.arguments
    if problem == certificate == "-":
        raise InputError("only one of the problem and the certificate can come from stdin")
    try:
        proven = Allowance(0, allowance.stop).run(lambda: checker.verify_files(problem, certificate))
    except Overdue:
        console.note("Interrupted before the check was finished.")
        return EXIT_CODES["timeout"]
    except checker.Unreadable as error:
        raise InputError(str(error)) from None
    except checker.Rejected as error:
        console.show(console.styled(f"Not verified: {error}", "bold red"))
        return EXIT_CODES["unsatisfiable"]
    console.show(console.styled(f"Verified: {proven}", "bold green"))
    return EXIT_CODES["optimal"]
