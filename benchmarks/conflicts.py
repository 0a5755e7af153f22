"""Explain impossible requests on real universes, and time each from reading the file to the last line.

Usage: python benchmarks/conflicts.py CORPUS
"""

import sys
import time
from pathlib import Path

from resolver import Request, Status, find_atom, find_conflict, load, resolve
from resolver.explain.wording.conflict import conflict_lines

# A file of the corpus, what to install, and what to remove.
IMPOSSIBLE = [
    ("misc/rand21", "postfix exim4", ""),
    ("misc/rand21", "sendmail postfix", ""),
    ("misc/rand21", "gnome", "libogg0"),
    ("misc/rand21", "kde-full", "libxau6"),
    ("misc/rand21", "apache2-mpm-worker libapache2-mod-php5", ""),
    ("misc/rand21", "upstart systemd-sysv", ""),
    ("misc/rand21", "", "libc6"),
    ("misc/27000e82", "inkscape", "libpixman-1-0"),
    ("misc/27000e82", "openoffice.org", "libxdmcp6"),
    ("misc/rand600", "gimp", "libexpat1"),
    ("opam/opam-publish", "ocaml<4.02 jbuilder", ""),
    ("opam/opam-publish", "ocaml<4.00 opam-publish", ""),
    ("opam/opam-publish", "core", "sexplib"),
    ("opam/opam-publish", "utop>=2.0.0 lwt<2.5.0", ""),
    ("opam/cohttp", "cohttp-lwt-unix", "result"),
]


def load_universe(corpus, problem):
    (path,) = Path(corpus).glob(f"{problem}.*")
    return load(path).universe


def request_for(universe, install, remove):
    return Request(
        *(tuple(find_atom(universe, text) for text in items.split()) for items in (install, remove))
    )


def main(corpus):
    for problem, install, remove in IMPOSSIBLE:
        started = time.perf_counter()
        universe = load_universe(corpus, problem)
        request = request_for(universe, install, remove)
        if resolve(universe, request).status is not Status.UNSATISFIABLE:
            sys.exit(f"{problem}: {request} was not proven impossible")
        resolved = time.perf_counter()
        conflict = find_conflict(universe, request)
        lines = conflict_lines(universe, conflict)
        ended = time.perf_counter()
        print(
            f"{problem}: {ended - started:.2f} s, of which {ended - resolved:.2f} s to explain;",
            f"{len(conflict.facts)} facts, {len(lines)} lines, {'' if conflict.minimal else 'not '}minimal",
        )
        print(*(f"    {line}" for line in lines), sep="\n")


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
