"""`export`: write a problem's clauses and objectives for another optimiser."""

import os

from cli.commands.reading import criteria_for, read_job
from cli.options.table import Invocation
from cli.process import console
from cli.process.allowance import Allowance, Overdue
from cli.process.destination import check_writable
from cli.process.exits import EXIT_CODES
from cudf_parser import InputError
from cudf_parser.output import write_whole
from moco.formats.writers import FORMATS
from resolver.encoding.export import Unsettled, export
from resolver.explain.wording.phrases import counted, printable


def run(invocation: Invocation, allowance: Allowance) -> int:
    path = invocation.output or ""
    file_format = os.path.splitext(path)[1][1:].lower()
    if file_format not in FORMATS:
        raise InputError("export needs -o FILE.mcnf or -o FILE.opb: the ending sets the format")
    check_writable(path, invocation.arguments[0])
    try:
        job = allowance.run(lambda: read_job(invocation, criteria_for(invocation)))
        text = allowance.run(
            lambda: export(
                job.universe,
                job.request,
                job.criteria,
                file_format,
                at_most=job.caps,
                keep_installed=job.keep_installed,
                timeout=allowance.left(),
                cancel=allowance.stop,
            )
        )
    except (Overdue, Unsettled):
        advice = "Interrupted." if allowance.stop.is_set() else "Allow more time with -t."
        console.note(f"Nothing was written. {advice}")
        return EXIT_CODES["timeout"]
    write_whole(path, text)
    criteria = job.criteria
    wrote = f"Wrote {counted(len(criteria.costs), 'objective')} to {printable(path)}"
    if len(criteria.levels) in (1, len(criteria.costs)):
        console.note(f"{wrote}; `resolve moco -c {criteria.order}` solves it.")
    else:
        console.warn(f"{wrote}. Only its comments say how they are ranked: `resolve moco` has no such order.")
    return 0
