"""Put seeded install and remove requests on a Debian 12 GNOME desktop to us and to both of apt's solvers.

Usage: python benchmarks/apt_requests.py FOLDER [COUNT] [--command]

FOLDER gets a scratch apt root, and keeps the answers of apt's solvers for the next run. $SOLVER3 is the path
of apt 3's solver. Every plan goes through `apt-get -s`. With --command ours is the one that `resolve --apt`
prints, and it must do just what the plan says. 200 requests take about 20 minutes at first, and then half.
"""

import json
import os
import random
import shlex
import shutil
import sys

from desktops import Machine, fields

DESKTOP = ["task-gnome-desktop", "task-laptop", "task-ssh-server", "linux-image-amd64", "build-essential"]
DESKTOP += ["git", "vlc", "gimp", "thunderbird", "postgresql", "exim4", "python3-pip", "vim"]
SOLVERS = {"classic": "internal", "solver3": "solver3", "ours": "resolve-edsp"}


def requests(machine, count):
    """In turn: any package, one that conflicts with an installed one, and two removals."""
    available = {name: fields(stanza) for name, stanza in machine.available().items()}
    installed = {each["Package"]: each for each in map(fields, machine.status.read_text().split("\n\n")[:-1])}

    def named(stanza, field):
        return {item.strip() for item in stanza.get(field, "").split(",")} - {""}

    present = set(installed).union(*(named(each, "Provides") for each in installed.values()))
    absent = sorted(available.keys() - installed.keys())
    clashing = [name for name in absent if named(available[name], "Conflicts") & present]
    chance = random.Random(13)
    pools = [absent, clashing, sorted(installed)]
    anything, rivals, leaving = (iter(chance.sample(pool, len(pool))) for pool in pools)
    kinds = [("install", anything), ("remove", leaving), ("install", rivals), ("remove", leaving)]
    return [f"{verb} {next(names)}" for verb, names in (kinds[turn % 4] for turn in range(count))], installed


def by_command(machine, request):
    done = machine.run("resolve", *request.split(), "--apt", "--json", "-t", "60")
    if done.returncode:
        return None
    answer = json.loads(done.stdout)
    plan = machine.simulate(*shlex.split(answer["command"].partition(" && ")[0])[1:])
    promised = {change["package"] for side in ("install", "remove") for change in answer["plans"][0][side]}
    if plan is None or {*plan[0], *plan[1]} != promised:
        sys.exit(f"{request}: the command does not do the plan")
    return plan


def is_impossible(machine, request):
    return (
        "is impossible" in machine.run("apt-get", "-s", "--solver", "resolve-edsp", *request.split()).stderr
    )


def main(folder, count="200", mode=""):
    machine = Machine(folder)
    if not machine.status.read_text():
        machine.follow("bookworm")
        machine.set_up(DESKTOP)
    for name, path in (("solver3", os.environ["SOLVER3"]), ("resolve-edsp", shutil.which("resolve-edsp"))):
        (machine.root / "solvers" / name).unlink(missing_ok=True)
        (machine.root / "solvers" / name).symlink_to(path)
    asked, installed = requests(machine, int(count))
    manual = set(machine.run("apt-mark", "showmanual").stdout.split())
    vital = {name for name, each in installed.items() if "yes" in map(each.get, ("Essential", "Protected"))}
    kept = machine.root / "answers.json"
    answers = json.loads(kept.read_text()) if kept.exists() else {}
    for request in asked:
        plans = answers.setdefault(request, {})
        for label, solver in SOLVERS.items():
            if label == "ours" and mode == "--command":
                plans[label] = by_command(machine, request)
            elif label == "ours" or label not in plans:
                plans[label] = machine.simulate("--solver", solver, *request.split())
        if plans["ours"] is None and not mode and not is_impossible(machine, request):
            sys.exit(f"{request}: apt does not accept our plan")
        kept.write_text(json.dumps(answers))
    return report({request: answers[request] for request in asked}, manual, vital | {"apt"})


def report(answers, manual, vital):
    """A plan that removes an essential or protected package unasked solves nothing: apt would not run it."""
    costs = {}
    for request, plans in answers.items():
        costs[request] = {}
        for label, plan in plans.items():
            if plan is not None and vital.isdisjoint(gone := set(plan[1]) - {request.split()[1]}):
                costs[request][label] = (len(gone & manual), len(gone), len(plan[0]))
    print(
        f"Of {len(costs)} requests,",
        {label: sum(label in each for each in costs.values()) for label in SOLVERS},
    )
    print("| Peer | Both solve | Same plan | Manual lost, theirs and ours | Removed | Installed |")
    for label in list(SOLVERS)[:-1]:
        both = [request for request, each in costs.items() if {label, "ours"} <= each.keys()]
        same = sum(answers[request][label] == answers[request]["ours"] for request in both)
        sums = (
            [sum(costs[each][who][place] for each in both) for who in (label, "ours")] for place in range(3)
        )
        print(f"| {label} | {len(both)} | {same} |", *(f"{theirs:,} and {ours:,} |" for theirs, ours in sums))
    faults = 0
    for request, each in costs.items():
        for label in each.keys() - {"ours"}:
            if "ours" not in each or each["ours"][0] > each[label][0]:
                print(f"WORSE than {label}: {request}: {each}")
                faults += 1

    def distance(request):
        changes = {label: {*plan[0], *plan[1]} for label, plan in answers[request].items() if plan}
        return max((len(changes.get("ours", set()) ^ other) for other in changes.values()), default=0)

    print("The ten that differ most, as (manual lost, removed, installed):")
    for request in sorted(costs, key=distance, reverse=True)[:10]:
        print(f"  {request}: {costs[request]}")
    return faults > 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if sys.argv[1:] else __doc__)
