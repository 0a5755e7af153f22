"""Choosing one point of a Pareto front, by `--pick` or at a prompt, and drawing the front."""

import signal
import sys
from contextlib import suppress
from importlib import import_module

from cli.options.table import Invocation
from cli.process import clock, console
from cli.process.allowance import Allowance, Overdue
from cli.process.destination import check_writable
from cli.screens.front import Front, front_lines
from cli.screens.picture import draw, picture_format
from cudf_parser import InputError
from cudf_parser.output import write_whole
from resolver.explain.wording.phrases import counted

_DRAWING_SECONDS = 1.5


def reserve_for_front(invocation: Invocation, order: str, allowance: Allowance) -> float:
    """The seconds that the options about a front will take. Raises `InputError` if they cannot be met."""
    given = {"--all": invocation.all, "--pick": invocation.pick, "--plot": invocation.plot}
    for flag, value in given.items():
        if value and order != "pareto":
            raise InputError(f"{flag} needs a front to choose from: add -c pareto")
    if not invocation.plot:
        return 0.0
    picture_format(invocation.plot)
    check_writable(invocation.plot)
    left = allowance.left()
    if left is None or left < 2 * _DRAWING_SECONDS:
        return 0.0  # The plan comes first: the picture gets what the search leaves.
    # Loading matplotlib is the unpredictable part, so it goes first where there is time. Drawing takes less.
    start = clock.elapsed()
    with suppress(Overdue):
        Allowance(start + left / 3, allowance.stop).run(lambda: import_module("matplotlib.figure"))
    return max(clock.elapsed() - start, _DRAWING_SECONDS / 2)


def choose(front: Front, invocation: Invocation, allowance: Allowance) -> int | None:
    """Draw and list the front as the options ask, and give the point that the user chose, if any."""
    size = len(front.costs)
    pick = front.balanced + 1 if isinstance(invocation.pick, str) else invocation.pick
    if pick is not None and pick > size:
        raise InputError(f"--pick {pick} is past the end: the front has {counted(size, front.noun)}")
    if invocation.plot:
        _save_picture(front, invocation.plot, allowance)
    picked = None if pick is None else pick - 1
    if invocation.json or invocation.output == "-" or (picked is not None and not invocation.all):
        return picked
    console.show([*front_lines(front, invocation.all, allowance), ""])
    if picked is not None or size == 1:
        return picked or 0
    if console.is_terminal(sys.stdin) and console.is_terminal(sys.stdout) and not allowance.interrupted:
        picked = _ask(front)
        allowance.renew()
        return picked
    console.show([f"--pick N shows {front.noun} N in full."])
    return None


def _save_picture(front: Front, path: str, allowance: Allowance) -> None:
    try:
        picture = allowance.run(lambda: draw(front, picture_format(path)), grace=True)
    except Overdue:
        console.warn(f"{path} was not written: drawing it needs more time (-t)")
    else:
        write_whole(path, picture)


def _ask(front: Front) -> int | None:
    size, default = len(front.costs), front.balanced + 1
    handlers = {n: signal.signal(n, signal.default_int_handler) for n in (signal.SIGINT, signal.SIGTERM)}
    try:
        while True:
            console.write(f"Show which {front.noun}? (1-{size}, Enter for {default}, q for none) ")
            typed = sys.stdin.buffer.readline()
            answer = typed.strip() or b"%d" % default
            if not typed or answer.lower() == b"q":
                console.write("" if typed else "\n")
                return None
            if answer.isdigit() and len(answer) < 10 and 1 <= int(answer) <= size:
                console.write("\n")
                return int(answer) - 1
    except KeyboardInterrupt:
        console.write("\n")
        return None
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
