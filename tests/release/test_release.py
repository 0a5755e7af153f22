"""What each release offered still works. Later ones may add to it, and may take nothing away."""

import csv
import json
import shutil
from functools import cache
from pathlib import Path

import pytest

from tests.release import surface

FIRST = Path(__file__).with_name("first")
RELEASES = {"4125aef": FIRST, "9a09cae": FIRST.with_name("second"), "fde1495": FIRST.with_name("third")}
LIBRARY, FLAGS, OUTCOMES = (
    {
        (release, key): entry
        for release, source in RELEASES.items()
        for key, entry in json.loads((source / f"{name}.json").read_text()).items()
    }
    for name in ("library", "flags", "outcomes")
)
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
UNPINNED = {"seconds", "history", "command", "violations"}
"""JSON keys whose values tell of one run, or are worded for people or for apt. Only their shape is held."""
OF_THE_CRITERIA = {"measures", "values", "lower_bound"}
"""Where a line names no criteria, a later release may have better ones, and these keys then tell of those."""
TIES = {
    "resolve install foo -c pareto:changed,notuptodate --at-most 'changed<=3' --all --pick 1 --json": [
        ".json.plans.remove.package was 'viewer' and is 'mailreader'"
    ]
}
"""Where several plans have the same values, a release may give another of them. These are the ones known."""


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("release")
    return {release: shutil.copytree(source, scratch / release) for release, source in RELEASES.items()}


@pytest.fixture
def folder(folders):
    return folders["4125aef"]


@pytest.fixture(scope="module")
def library():
    return surface.library(FIRST)


@pytest.fixture(scope="module")
def flags(folders):
    """Releases share their commands, so each command's help is read once."""
    return cache(lambda command: surface.flags(command, folders["4125aef"]))


def broken_calls(then, now):
    """How a call that suited the parameters `then` could go wrong with those of `now`."""
    if then is None:
        return []
    faults = []
    current = {name: (place, kind, default) for place, (name, kind, default) in enumerate(now or ())}
    for place, (name, kind, default) in enumerate(then):
        if name not in current:
            faults.append(f"{name} is gone")
            continue
        new_place, new_kind, new_default = current.pop(name)
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD") or (kind in POSITIONAL and new_place != place):
            faults.append(f"{name} has moved")
        # A call that names no criteria may get a better plan, so that one default may change.
        if default is not None and (new_default is None or (new_default != default and name != "criteria")):
            faults.append(f"{name} no longer defaults to {default}")
    needed = [name for name, (_, kind, default) in current.items() if default is None and "VAR" not in kind]
    return faults + [f"{name} is new and has no default" for name in needed]


def lost(then, now, path="", *, exact=True, unpinned=UNPINNED):
    """The places where the JSON `now` lacks a key of `then`, or holds something else."""
    if type(then) is not type(now):
        return [f"{path} was {then!r} and is {now!r}"]
    if isinstance(then, dict):
        return [
            fault
            for key, value in then.items()
            for fault in (
                lost(value, now[key], f"{path}.{key}", exact=exact and key not in unpinned, unpinned=unpinned)
                if key in now
                else [f"{path}.{key} is gone"]
            )
        ]
    if isinstance(then, list) and (len(then) == len(now) or (now and not exact)):
        return [
            fault
            for pair in zip(then, now, strict=False)
            for fault in lost(*pair, path, exact=exact, unpinned=unpinned)
        ]
    return [] if then == now or not (exact or now == []) else [f"{path} was {then!r} and is {now!r}"]


def has_new_default(line, then, now):
    """Whether a line names no criteria, and those that it gets have changed."""
    answers = [each.get("json") for each in (then, now)]
    old, new = (each.get("measures") if isinstance(each, dict) else None for each in answers)
    return old != new and not any(word.startswith(("-c", "--criteria")) for word in line.split())


@pytest.mark.parametrize(("release", "name"), LIBRARY)
def test_a_public_name_takes_the_same_calls(release, name, library):
    then, now = LIBRARY[release, name], library[name]
    assert broken_calls(then.get("parameters"), now.get("parameters")) == []
    assert then.get("values", {}).items() <= now.get("values", {}).items()
    assert set(then.get("bases", ())) <= set(now.get("bases", ()))
    assert set(now.get("abstract", ())) <= set(then.get("abstract", ()))
    for member, parameters in then.get("members", {}).items():
        assert member in now["members"]
        assert broken_calls(parameters, now["members"][member]) == [], member


@pytest.mark.parametrize(("release", "command"), FLAGS)
def test_a_command_keeps_its_flags(release, command, flags):
    assert FLAGS[release, command].items() <= flags(command).items()


@pytest.mark.parametrize(("release", "line"), OUTCOMES)
def test_a_command_line_keeps_its_exit_code_and_what_programs_read(release, line, folders):
    then, now = OUTCOMES[release, line], surface.outcome(line, folders[release])
    unpinned = UNPINNED | OF_THE_CRITERIA if has_new_default(line, then, now) else UNPINNED
    assert lost(then, now, unpinned=unpinned) == TIES.get(line, [])


def test_a_results_file_of_version_1_is_reported_whole(folder):
    assert surface.run("resolve bench --report --results results-v1.jsonl --csv out", folder).returncode == 0
    with (folder / "out/runs.csv").open() as now, (FIRST / "runs.csv").open() as then:
        assert lost(list(csv.DictReader(then)), list(csv.DictReader(now))) == []


def test_a_results_file_of_version_1_is_resumed(folder):
    shutil.copy(folder / "results-v1.jsonl", folder / "resumed.jsonl")
    before = (folder / "resumed.jsonl").read_text()
    line = "resolve bench problems/editor.cudf -c trendy -c -new --results resumed.jsonl"
    assert surface.run(line, folder).returncode == 0
    after = (folder / "resumed.jsonl").read_text()
    assert after.startswith(before)
    [added] = map(json.loads, after.removeprefix(before).splitlines())
    assert added["criteria"] == "-new"
    assert added.keys() >= json.loads(before.partition("\n")[0]).keys()


@pytest.mark.parametrize(
    ("now", "fault"),
    [
        (lambda b=1: 0, "a is gone"),
        (lambda c=0, a=0, b=1: 0, "a has moved"),
        (lambda a, *, b=1: 0, "b has moved"),
        (lambda a, b=2: 0, "b no longer defaults to 1"),
        (lambda a, b=1, *, c: 0, "c is new and has no default"),
    ],
)
def test_a_changed_signature_is_noticed(now, fault):
    assert fault in broken_calls(surface.parameters(lambda a, b=1: 0), surface.parameters(now))


@pytest.mark.parametrize("now", [{}, {"plans": []}, {"plans": [{"values": 2}]}, {"plans": [{"value": 1}]}])
def test_changed_json_is_noticed(now):
    assert lost({"plans": [{"values": 1}]}, now)
