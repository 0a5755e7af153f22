"""Put an administrator's requests on a simulated Debian 12 server to apt and to us, and compare the plans.

Usage: python benchmarks/apt_server.py FOLDER

FOLDER gets a scratch apt root with bookworm and its backports. Every plan, ours too, goes through
`apt-get -s`, and its sizes are added up from apt's lists. It takes about a minute.
"""

import json
import shlex
import sys
from pathlib import Path

from desktops import Machine, fields, mirror

SERVER = ["openssh-server", "postgresql", "nginx"]
BACKPORTS = "bookworm-backports"
REQUESTS = {
    "install roundcube -c smallest": ["install roundcube", "install --no-install-recommends roundcube"],
    f"install qemu-system-x86/{BACKPORTS}": [
        f"install qemu-system-x86/{BACKPORTS}",
        f"install -t {BACKPORTS} qemu-system-x86",
    ],
}
COMMON = (
    "git vim redis-server mariadb-server apache2 php-fpm docker.io python3-pip build-essential nodejs "
    "fail2ban certbot imagemagick ffmpeg default-jre-headless"
)
"""Requests on which `smallest` is compared with apt's `--no-install-recommends`."""


def set_up(folder):
    machine = Machine(folder)
    if not machine.status.read_text():
        machine.follow("bookworm")
        machine.set_up(SERVER)
        with (machine.root / "etc/apt/sources.list").open("a") as sources:
            sources.write(f"deb [trusted=yes] {mirror()} {BACKPORTS} main\n")
        machine.run("apt-get", "update").check_returncode()
    return machine


def measure(machine, words):
    """How many packages come, how many of them are backports, the download, and the change in disk space."""
    plan = machine.simulate(*words)
    if plan is None:
        return None
    installs, removals = plan
    shown = machine.run("apt-cache", "show", *(f"{name}={version}" for name, version in installs.items()))
    coming = {each["Package"]: each for each in map(fields, shown.stdout.strip().split("\n\n"))}.values()
    installed = map(fields, machine.status.read_text().strip().split("\n\n"))
    going = [each for each in installed if each["Package"] in (*installs, *removals)]
    added, freed = (sum(int(each.get("Installed-Size", 0)) for each in some) for some in (coming, going))
    backports = sum("~bpo" in version for version in installs.values())
    return len(installs), backports, sum(int(each["Size"]) for each in coming), (added - freed) * 1024


def show(command, measured):
    if measured is None:
        print(f"| `{command}` | refused | | | |")
    else:
        packages, backports, download, disk = measured
        print(f"| `{command}` | {packages} | {backports} | {download / 1e6:.1f} MB | {disk / 1e6:.1f} MB |")


def main(folder):
    machine, resolve = set_up(folder), Path(sys.executable).with_name("resolve")
    print("| Command | Packages | Backports | Download | Disk |\n|---|---|---|---|---|")
    for ours, theirs in REQUESTS.items():
        for line in theirs:
            show(f"apt-get {line}", measure(machine, line.split()))
        done = machine.run(resolve, *ours.split(), "--apt", "--json", "-t", "60")
        done.check_returncode()
        answer = json.loads(done.stdout)
        measured = measure(machine, shlex.split(answer["command"].split(" && ")[0])[1:])
        show(f"resolve {ours} --apt", measured)
        if measured is None or measured[2:] != (answer["download_bytes"], answer["disk_change_bytes"]):
            sys.exit("apt does not carry out the plan with the sizes that we print")
    sizes = []
    for name in COMMON.split():
        done = machine.run(resolve, "install", name, "-c", "smallest", "--apt", "--json")
        theirs = measure(machine, ["install", "--no-install-recommends", name])[3]
        sizes.append((json.loads(done.stdout)["disk_change_bytes"], theirs))
    ours, theirs = map(sum, zip(*sizes, strict=True))
    same = sum(ours >= theirs for ours, theirs in sizes)
    print(f"On {len(sizes)} common requests, smallest saves {1 - ours / theirs:.1%}, and nothing on {same}.")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) == 2 else sys.exit(__doc__)
