"""OSV's records: their ranges and aliases against judges of their own, their sources, and the cache."""

import io
import json
import lzma
import random
import time
import zipfile
from datetime import timedelta

import pytest
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

from resolver import InputError
from resolver.pypi.advisories import load_advisories
from resolver.pypi.osv import records
from tests.resolver.pypi.server import Server, isolate

LADDER = [
    "0.dev1",
    "0",
    "0.9",
    "1.0a1",
    "1.0rc1",
    "1.0",
    "1.0.post1",
    "1.2",
    "1.10",
    "2.0.dev3",
    "2",
    "1!0.1",
]


def record(key, *events, name="lib", versions=(), ecosystem="PyPI", kind="ECOSYSTEM", **fields):
    """An event is written as `fixed 1.2`."""
    ranges = [{"type": kind, "events": [dict([event.split()]) for event in events]}] if events else []
    affected = {"package": {"ecosystem": ecosystem, "name": name}, "ranges": ranges, "versions": versions}
    return {"id": key, "affected": [affected], **fields}


def zipped(*found):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for each in found:
            archive.writestr(f"PyPI/{each['id']}.json", json.dumps(each))
    return packed.getvalue()


def ids(advisories, version, name="lib"):
    return [each.id for each in advisories.affecting(name, version)]


@pytest.fixture
def load(tmp_path):
    def call(*found):
        (tmp_path / "all.zip").write_bytes(zipped(*found))
        return load_advisories(tmp_path / "all.zip")

    return call


def test_shuffled_events_give_the_spans_that_they_were_made_from(load):
    chance, found, expected = random.Random(1), [], {}
    for number in range(400):
        events, inside, start = [], set(), chance.randrange(5)
        while start < len(LADDER) and (not events or chance.random() < 0.7):
            first = "0" if start < 2 else LADDER[start]
            kind, end = chance.choice(["fixed", "last_affected"]), start + chance.randrange(1, 4)
            end -= kind == "last_affected" and start > 1
            end = max(end, 2)
            inside |= set(range(0 if start < 2 else start, end + (kind == "last_affected")))
            events += [f"introduced {first}"] + [f"{kind} {text}" for text in LADDER[end : end + 1]]
            start = max(end + chance.randrange(3), start + 1) + (kind == "last_affected")
        if limits := chance.sample(range(len(LADDER)), chance.choice([0, 0, 1, 2])):
            inside &= set(range(max(limits)))
        events += [f"limit {LADDER[place]}" for place in limits]
        listed = chance.sample(LADDER, chance.choice([0, 0, 2]))
        chance.shuffle(events)
        found.append(record(f"A-{number}", *events, name=f"p{number}", versions=listed))
        expected[f"p{number}"] = [
            text for place, text in enumerate(LADDER) if place in inside or text in listed
        ]
    advisories = load(*found)
    assert {name: [v for v in LADDER if ids(advisories, v, name)] for name in expected} == expected


@pytest.mark.parametrize(
    ("made", "affected", "clear"),
    [
        (record("A", "introduced 1", "fixed 1"), [], ["1", "2"]),
        (record("A", "introduced 0", "last_affected 1", "introduced 1", "fixed 3"), ["1", "2"], ["3"]),
        (record("A", "introduced 1", "limit *"), ["99"], ["0.5"]),
        (record("A", "introduced 1", "last_affected 2.0"), ["2.0+cpu", "2.0.0"], ["2.0.post1"]),
        (record("A", "introduced 1", "fixed 2.0+ours.2"), ["2.0", "2.0+ours.1"], ["2.0+ours.2"]),
        (record("A", versions=["1.0", "no version"]), ["1.0.0", "1.0+cpu"], ["1.1"]),
        (record("A", "introduced 1.0.0", "fixed 2.0.0-rc.1", kind="SEMVER"), ["1.5"], ["2.0rc1"]),
        (record("A", "introduced 0", "fixed 12ab", kind="GIT", versions=["1"]), ["1"], ["0.5"]),
        (record("A", "introduced 0", "fixed 2.0-final", versions=["1"]), ["1"], ["3"]),
        (record("A", "introduced 0", name="LIB"), ["1"], []),
    ],
)
def test_a_range(load, made, affected, clear):
    advisories = load(made)
    assert [version for version in affected + clear if ids(advisories, version)] == affected


def test_a_range_that_cannot_be_evaluated_stops_only_those_who_use_its_project(load):
    advisories = load(record("A", "introduced 0", "fixed soon", name="odd"), record("B", "introduced 0"))
    assert ids(advisories, "1") == ["B"]
    with pytest.raises(InputError, match=r"all.zip/PyPI/A.json: .* of odd .*soon"):
        advisories.affecting("odd", "1")


def test_withdrawn_records_and_other_ecosystems_neither_count_nor_join_others(load):
    advisories = load(
        record("A", "introduced 0", name="My_Lib"),
        record("B", "introduced 0", name="my.lib"),
        record("C", "introduced 0", name="my-lib", withdrawn="2024-01-01T00:00:00Z", aliases=["A", "B"]),
        record("D", "introduced 0", name="my-lib", ecosystem="npm", aliases=["A", "B"]),
    )
    assert ids(advisories, "1", "MY-lib") == ["A", "B"]


def test_aliases_are_one_advisory_under_one_id_at_every_version(load):
    advisories = load(
        record("GHSA-1", "introduced 0", "fixed 3", aliases=["CVE-1"], summary="Leak"),
        record("PYSEC-1", "introduced 0", "fixed 2", aliases=["CVE-1"]),
    )
    assert advisories.affecting("lib", "1") == (("PYSEC-1", ("CVE-1", "GHSA-1"), "Leak"),)
    assert advisories.affecting("lib", "2") == advisories.affecting("lib", "1")


@pytest.mark.parametrize("seed", range(10))
def test_chains_of_aliases_merge_as_overlapping_sets_do(load, seed):
    chance = random.Random(seed)
    names = [f"A-{n}" for n in range(60)]
    aliases = {key: chance.sample(names, chance.randrange(3)) for key in names[:30]}
    groups = []
    for key, others in aliases.items():
        own = {key, *others}
        groups = [g for g in groups if not g & own] + [own.union(*(g for g in groups if g & own))]
    advisories = load(*(record(key, "introduced 0", aliases=others) for key, others in aliases.items()))
    found = [sorted([each.id, *each.aliases]) for each in advisories.affecting("lib", "1")]
    assert sorted(found) == sorted(map(sorted, groups))


def test_a_folder_is_read_at_any_depth_and_through_links(tmp_path):
    files = {"db/a/b/A.json": record("A", "introduced 0"), "far/B.JSON": record("B", "introduced 0")}
    for path, content in (files | {"db/.github/ci.yml": 1, "db/README.md": 1}).items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(json.dumps(content), "utf-8-sig")
    (tmp_path / "db/far").symlink_to(tmp_path / "far")
    (tmp_path / "db/a/loop").symlink_to(tmp_path / "db")
    advisories = load_advisories((tmp_path / "db").as_uri())
    assert (ids(advisories, "1"), advisories.source, advisories.age) == (["A", "B"], f"{tmp_path}/db", None)
    assert ids(load_advisories(tmp_path / "far/B.JSON"), "1") == ["B"]


@pytest.mark.parametrize(
    ("name", "content", "says"),
    [
        ("B.yaml", "id: B\n", "YAML"),
        ("B.json", '{\n"id": ', ":2: not an OSV record"),
        ("B.json", "", "not an OSV record"),
        pytest.param("B.json", "[" * 100_000, "not an OSV record", id="deep"),
        ("B.json", [record("B")], "expected an object"),
        ("B.json", {"name": "something else"}, 'no "id"'),
        ("B.json", record("B", aliases="CVE-1"), '"aliases" must be a list'),
        ("B.json", record("B", versions=[1.0]), "list of strings"),
        ("B.json", record("B", name=None), 'no "name"'),
        ("B.json", record("B", ecosystem=None), 'no "ecosystem"'),
        ("B.json", record("B", "introduced 0", "mended 1"), "an event must be"),
        ("B.json", record("B", "fixed 1"), 'no "introduced"'),
        ("B.json", record("B", "introduced 0", kind="DATE"), "unknown type"),
    ],
)
def test_one_unreadable_record_fails_the_source_and_is_named(tmp_path, name, content, says):
    (tmp_path / "A.json").write_text(json.dumps(record("A", "introduced 0")))
    (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for each in "A.json", name:
            archive.write(tmp_path / each, each)
    for source in tmp_path, tmp_path / "all.zip":
        with pytest.raises(InputError, match=says) as raised:
            load_advisories(source)
        assert raised.value.source == f"{source}/{name}"


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (None, "No such file"),
        (b"", "cannot read this zip"),
        (zipped(), "no OSV record"),
        (zipped(record("A", ecosystem="npm")), "none of its records"),
        (zipped(record("A"))[:-30], "cannot read this zip"),
        (zipped(record("A"))[:60] + b"?" + zipped(record("A"))[61:], "cannot read this zip"),
    ],
    ids=range(6),
)
def test_a_source_without_usable_records_is_an_error(tmp_path, content, says):
    if content is not None:
        (tmp_path / "all.zip").write_bytes(content)
    with pytest.raises(InputError, match=f"all.zip.*{says}"):
        load_advisories(tmp_path / "all.zip")
    with pytest.raises(InputError, match="no OSV record"):
        load_advisories(tmp_path)


def test_a_zip_is_parsed_once_unless_it_or_the_cache_changes(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    parsed, parse, path = [], records._record, tmp_path / "all.zip"
    monkeypatch.setattr(records, "_record", lambda *file: parsed.append(file) or parse(*file))
    path.write_bytes(zipped(record("A", "introduced 0", "fixed 2", aliases=["B"], summary="a\tb\nc")))
    cold, warm = load_advisories(path), load_advisories(path)
    assert cold.affecting("lib", "1") == warm.affecting("lib", "1") != warm.affecting("other", "1") == ()
    assert len(parsed) == 1
    (stored,) = (tmp_path / "cache/resolve").glob("*/*")
    stored.write_bytes(stored.read_bytes().replace(b'"fixed", "2"', b'"fixed", "1"'))
    assert ids(load_advisories(path), "1") == ["A"]
    path.write_bytes(zipped(record("C", "introduced 0")))
    assert ids(load_advisories(path), "1") == ["C"]
    monkeypatch.setenv("XDG_CACHE_HOME", "/dev/null")
    assert ids(load_advisories(path), "1") == ["C"]


@pytest.fixture
def server(monkeypatch, tmp_path):
    isolate(monkeypatch, tmp_path)
    monkeypatch.setenv("PIP_RETRIES", "0")
    with Server({}) as server:
        details = random.Random(0).randbytes(200_000).hex()  # Compressed, it holds any short pattern.
        server.files["/all.zip"] = zipped(record("A", "introduced 0", details=details))
        monkeypatch.setattr("resolver.pypi.advisories.OSV", f"{server.origin}/all.zip")
        yield server


def test_the_default_download_is_kept_for_an_hour_and_then_never_used_unconfirmed(server, monkeypatch):
    start = time.time()
    assert ids(load_advisories(), "1") == ["A"]
    server.files["/all.zip"] = zipped(record("B", "introduced 0"))
    monkeypatch.setattr(time, "time", lambda: start + 1800)
    kept = load_advisories()
    assert (ids(kept, "1"), round(kept.age / timedelta(minutes=10)), len(server.requests)) == (["A"], 3, 1)
    monkeypatch.setattr(time, "time", lambda: start + 7200)
    server.fail("/all.zip", 503)
    with pytest.raises(InputError, match="503"):
        load_advisories()
    renewed = load_advisories()
    assert (ids(renewed, "1"), renewed.age < timedelta(minutes=1)) == (["B"], True)


@pytest.mark.parametrize(
    "fault", [404, 429, "cut", (200, {}, b"<html>Sign in"), (200, {}, zipped())], ids=range(5)
)
def test_a_failed_download_is_an_error_that_is_not_kept_and_shows_no_password(server, tmp_path, fault):
    server.login = "me:hunter2"
    url = f"{server.origin}/all.zip".replace("//", "//me:hunter2@")
    server.fail("/all.zip", fault)
    with pytest.raises(InputError, match=r"all\.zip") as raised:
        load_advisories(url)
    advisories = load_advisories(url)
    assert ids(advisories, "1") == ["A"]
    stored = [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    assert stored and "hunter2" not in f"{raised.value} {advisories.source} {stored}"


def test_real_records_agree_with_their_ranges_read_as_specifiers(corpus, load):
    folder = corpus / "catalogues/pypi-2023"
    found = list(map(json.loads, lzma.decompress((folder / "advisories.jsonl.xz").read_bytes()).splitlines()))
    index = json.loads(lzma.decompress((folder / "index.json.xz").read_bytes()))
    signs, expected = {"introduced": ">=", "fixed": "<", "last_affected": "<="}, {}
    for each in found:
        for entry in each["affected"]:
            name, hit = canonicalize_name(entry["package"]["name"]), set(entry["versions"])
            # A specifier has rules of its own for pre- and post-releases, so only final ones are judged.
            finals = [version for version in index[name] if version.replace(".", "").isdigit()]
            (events,) = [span["events"] for span in entry["ranges"] if span["type"] == "ECOSYSTEM"]
            text = "".join(f"{signs[key]}{at}," for event in events for key, at in event.items())
            for span in text.split(">=")[1:]:
                hit.update(SpecifierSet(f">={span}").filter(finals))
            for version in finals:
                expected.setdefault((name, version), set()).update([each["id"]] * (version in hit))
    advisories = load(*found)
    assert sum(map(len, expected.values())) > 10_000
    for (name, version), keys in expected.items():
        names = [{each.id, *each.aliases} for each in advisories.affecting(name, version)]
        assert all(each & keys for each in names) and keys <= set().union(*names), (name, version)
