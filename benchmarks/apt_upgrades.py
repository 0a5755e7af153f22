"""Count what release upgrades cost a machine's owner under resolve-edsp and under both of apt's solvers.

Usage: python benchmarks/apt_upgrades.py FOLDER [SCENARIO.edsp.xz...]

FOLDER gets the scenarios of six simulated machines, which take some minutes to make the first time. Further
scenarios may be named. $SOLVER3 is the path of apt 3's solver. Of the packages that have an upgrade, the cost
counts those held back, and those that a manual package led to by Depends and Recommends and no longer does.
"""

import lzma
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

from desktops import Machine, fields

MACHINES = {
    ("bullseye", "bookworm"): {
        "kde": "task-kde-desktop task-laptop",
        "xfce": "task-xfce-desktop build-essential vlc gimp",
        "server": "task-web-server task-ssh-server postgresql php mariadb-server docker.io default-jdk "
        "python2 nodejs",
    },
    ("bookworm", "trixie"): {
        "gnome": "task-gnome-desktop task-laptop",
        "cinnamon": "task-cinnamon-desktop vlc inkscape neofetch",
        "mate": "task-mate-desktop build-essential emacs",
    },
}
RUNS = 3


def scenarios(folder):
    for (old, new), machines in MACHINES.items():
        for name, packages in machines.items():
            path = folder / f"{old}-{new}-{name}.edsp"
            if not path.exists():
                machine = Machine(folder / "root")
                machine.follow(old)
                machine.set_up([*packages.split(), "linux-image-amd64"])
                machine.follow(new)
                machine.dump(path, "dist-upgrade")
            yield path


def mentioned(stanza, *keys):
    return {name for key in keys for name in re.findall(r"(?:^|[,|])\s*([^\s,|:(]+)", stanza.get(key, ""))}


def in_use(installation, manual):
    answers_to = {name: mentioned(stanza, "Provides") | {name} for name, stanza in installation.items()}
    used, fresh = set(), manual & installation.keys()
    while fresh:
        used |= fresh
        wanted = set().union(
            *(mentioned(installation[n], "Pre-Depends", "Depends", "Recommends") for n in fresh)
        )
        fresh = {name for name, names in answers_to.items() if names & wanted} - used
    return used


def cost(stanzas, answer):
    before = {each["Package"]: each for each in stanzas.values() if "Installed" in each}
    updates = {
        each["Package"] for each in stanzas.values() if "APT-Candidate" in each and "Installed" not in each
    }
    manual = {name for name, each in before.items() if "APT-Automatic" not in each}
    after = dict(before)
    for verb, number in sorted(re.findall(r"(?m)^(Install|Remove): (\d+)", answer), reverse=True):
        name = stanzas[number]["Package"]
        after.pop(name, None)
        after |= {name: stanzas[number]} if verb == "Install" else {}
    lost = in_use(before, manual) - in_use(after, manual)
    held = {name for name in before if after.get(name) is before[name]}
    return len(lost & updates) + len(held & updates)


def main(folder, *named):
    solvers = ["/usr/lib/apt/solvers/apt", os.environ["SOLVER3"], shutil.which("resolve-edsp")]
    Path(folder).mkdir(exist_ok=True)
    print("| Upgrade | apt's classic | solver3 | Ours | Classic, s | solver3, s | Ours, s |")
    for path in (*map(Path, named), *scenarios(Path(folder).resolve())):
        data = lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
        stanzas = {
            each["APT-ID"]: each for each in map(fields, data.decode().split("\n\n")) if "APT-ID" in each
        }
        costs, seconds = {}, {solver: [] for solver in solvers}
        for solver in solvers * RUNS:
            started = time.perf_counter()
            answer = subprocess.run([solver], input=data, capture_output=True, check=True).stdout.decode()
            seconds[solver].append(time.perf_counter() - started)
            costs[solver] = "no plan" if re.search(r"(?m)^Error:", answer) else cost(stanzas, answer)
        medians = (f"{statistics.median(each):.2f}" for each in seconds.values())
        print(
            "|",
            " | ".join([path.name.partition(".")[0], *map(str, costs.values()), *medians]),
            "|",
            flush=True,
        )


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if sys.argv[1:] else __doc__)
