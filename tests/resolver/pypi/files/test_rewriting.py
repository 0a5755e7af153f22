from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from packaging.markers import Marker
from packaging.requirements import Requirement

from resolver import InputError
from resolver.pypi.files.locks import read_lock
from resolver.pypi.files.stating import elsewhere
from resolver.pypi.files.writing import kept_pins, lock_bytes
from resolver.pypi.model import Metadata
from tests.resolver.pypi.files.samples import TARGET, pin, pins, saved, versions

COMPILED = """\
# made by pip-compile, café
--index-url https://${NOT_SET}@index.invalid/simple

Gone==1.0 \\
    --hash=sha256:01
    # via web
lib[fast]==1.0 ; python_version >= "3.8" \\
    --hash=sha256:02 \\
    --hash=sha256:03
    # via web
lib==0.5 ; python_version < "3.8" \\
    --hash=sha256:04
    # via web
web==1.0 \\
    --hash=sha256:05
    # via -r requirements.in

# The following packages are considered to be unsafe in a requirements file:
setuptools==1.0 \\
    --hash=sha256:06
    # via web"""


def rewrite(tmp_path, content, new, **options):
    path = saved(tmp_path / "requirements.txt", content)
    return lock_bytes(path, read_lock(path, TARGET), new, TARGET, **options)


def index_of(**needs):
    return SimpleNamespace(
        releases=lambda name: [pin(name, "1").release],
        metadata=lambda release: Metadata([Requirement(each) for each in needs.get(release.name, ())]),
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_only_the_lines_that_move_change(tmp_path, encoding, end):
    def stored(text):
        return text.replace("\n", end).encode(encoding)

    same = pins(gone="1", lib="1.0", web="1.0.0", setuptools="1.0")
    assert rewrite(tmp_path, stored(COMPILED), same) == stored(COMPILED)
    new = pins(lib="2.5", web="1.0", setuptools="1.0") | {"new": pin("new", "3", ["web", "lib"])}
    entry = "new==3 \\\n    --hash=sha256:a3 \\\n    --hash=sha256:b3\n    # via\n    #   lib\n    #   web\n"
    expected = COMPILED.replace("Gone==1.0 \\\n    --hash=sha256:01\n    # via web\n", "")
    expected = expected.replace("]==1.0", "]==2.5").replace(":02", ":a25").replace(":03", ":b25")
    assert rewrite(tmp_path, stored(COMPILED), new) == stored(expected.replace("web==", f"{entry}web=="))


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("A==1\nz==1", "A==2\nm==1\nz==1"),
        ("z==1\n# why\na == 1  # ==1 is old\n", "z==1\n# why\na == 2  # ==1 is old\nm==1\n"),
        ("a==1  # via z\nz==1\n", "a==2  # via z\nm==1                      # via a\nz==1\n"),
        (
            "a==1 --hash=sha256:0  # --hash=x\nz==1 --hash=sha256:1\n",
            "a==2 --hash=sha256:a2 --hash=sha256:b2  # --hash=x\n"
            "m==1 --hash=sha256:a1 --hash=sha256:b1\nz==1 --hash=sha256:1\n",
        ),
        (
            "a==1\nm==3 ; os_name == 'nt'\nz==1\n",
            "a==2\nm==3 ; os_name == 'nt'\nm==1 ; os_name != \"nt\"\nz==1\n",
        ),
        ("a==1\nz==1 \\\n", "a==2\nm==1\nz==1 \\\n"),
    ],
)
def test_a_new_pin_takes_the_files_own_style(tmp_path, before, after):
    assert rewrite(tmp_path, before, pins(a="2", z="1") | {"m": pin("m", "1", ["a"])}).decode() == after


def test_a_new_pin_is_not_swallowed_by_a_stray_backslash(tmp_path):
    written = rewrite(tmp_path, "a==1 \\\n", pins(a="1", b="1"))
    assert versions(read_lock(saved(tmp_path / "new.txt", written), TARGET)) == {"a": "1", "b": "1"}


@pytest.mark.parametrize(
    ("text", "needs", "kept"),
    [
        ("a==1\nb==1  # via win\nc==1  # via b\nd==1  # via a\nwin==1 ; os_name == 'nt'\n", {}, {"b", "c"}),
        ("a==1\nb==1\nc==1\nd==1\nwin==1 ; os_name == 'nt'\n", {"win": ["b"], "b": ["c"]}, {"b", "c"}),
        ("a==1\nb==1  # via a\nd==1  # via a\n", {"a": ["b; os_name == 'nt'", "d; extra == 'x'"]}, {"b"}),
        ("a==0\nb==1  # via a\n", {"a": ["b; os_name == 'nt'"]}, set()),
    ],
)
def test_what_only_other_platforms_need_stays(tmp_path, text, needs, kept):
    written = rewrite(tmp_path, text, pins(a="1"), index=index_of(**needs))
    assert read_lock(saved(tmp_path / "new.txt", written), TARGET).pins.keys() == {"a", *kept}
    assert (
        kept_pins(read_lock(tmp_path / "requirements.txt", TARGET), pins(a="1"), TARGET, index_of(**needs))
        == kept
    )


def test_a_pin_in_an_included_file_counts_and_cannot_be_moved(tmp_path):
    saved(tmp_path / "base.txt", "a==1\n")
    assert rewrite(tmp_path, "-r base.txt\nb==1\n", pins(a="1", b="2")) == b"-r base.txt\nb==2\n"
    with pytest.raises(InputError, match=r"base\.txt:1: `a==1` rules out 2"):
        rewrite(tmp_path, "-r base.txt\nb==1\n", pins(a="2", b="1"))


@pytest.mark.parametrize(
    ("line", "cause"), [("b>=1", "not a pin"), ("b==1.*", "not a pin"), ("A==2", "both")]
)
def test_a_lock_has_one_version_of_each(tmp_path, line, cause):
    with pytest.raises(InputError, match=f":2: .*{cause}"):
        read_lock(saved(tmp_path / "lock.txt", f"a==1\n{line}\n"), TARGET)


def test_a_lock_with_hashes_gets_no_pin_without(tmp_path):
    release = pin("a", "2").release
    bare = release.best._replace(hashes={"md5": "00"})
    with pytest.raises(InputError, match="gives none for a 2"):
        rewrite(
            tmp_path,
            "a==1 --hash=sha256:0",
            {"a": pin("a", "2")._replace(release=release._replace(files=[bare]))},
        )


@pytest.mark.parametrize("name", ["uv.lock", "pyproject.toml", "poetry.lock", "setup.py"])
def test_pins_do_not_replace_another_kind_of_file(name):
    with pytest.raises(InputError, match=name):
        lock_bytes(name, None, pins(a="1"), TARGET)


comparisons = st.sampled_from(
    [
        "os_name == 'nt'",
        "os_name != 'or'",
        "python_version < '3.8'",
        "python_version > '3.9'",
        "'o' not in os_name",
    ]
)
markers = st.recursive(
    comparisons,
    lambda inner: st.builds(
        str.format, st.sampled_from(["{} and {}", "{} or {}", "({} or {})"]), inner, inner
    ),
    max_leaves=5,
).map(Marker)


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.lists(markers, min_size=1, max_size=2))
def test_a_new_pins_marker_holds_exactly_where_the_others_do_not(others):
    opposite = elsewhere(others, "")
    for system in "nt", "posix", "or":
        for python in "3.7", "3.8", "3.9", "3.10":
            place = {"os_name": system, "python_version": python}
            assert opposite.evaluate(place) != any(each.evaluate(place) for each in others)
