import shlex
import tomllib

import pytest
from packaging.pylock import Pylock

from resolver import InputError
from resolver.pypi.files.locks import read_lock
from resolver.pypi.files.writing import lock_bytes, uv_command
from tests.resolver.pypi.files.samples import TARGET, pin, pins, saved, versions


def package(name, version, marker=""):
    return f"""[[packages]]
name = "{name}"
version = "{version}"
{marker and f'marker = "{marker}"'}
[[packages.wheels]]
url = "https://index.invalid/{name}-{version}-py3-none-any.whl"
[packages.wheels.hashes]
sha256 = "00"

"""


HEAD = 'lock-version = "1.0"\ncreated-by = "pip"\nextras = ["x"]\n\n'
OTHER = "# for Windows\n" + package("lib", "0.5", "os_name == 'nt'")
TAIL = package("web", "1", "'x' in extras") + "[tool.mine]\nkept = true\n"
PYLOCK = HEAD + package("gone", "1") + package("lib", "1", "os_name != 'nt'") + OTHER + TAIL

UV = """\
version = 1
requires-python = ">=3.8"

[[package]]
name = "app"
version = "0"
source = { editable = "." }
dependencies = [{ name = "web", extra = ["fast"] }, { name = "win", marker = "os_name == 'nt'" }]
dev-dependencies = { dev = [{ name = "check" }] }

[[package]]
name = "web"
version = "1"
source = { registry = "https://index.invalid" }
dependencies = [
    { name = "lib", version = "1", marker = "python_full_version < '3.10'" },
    { name = "lib", version = "2", marker = "python_full_version >= '3.10'" },
]
optional-dependencies = { fast = [{ name = "speed" }], other = [{ name = "win" }] }
""" + "".join(
    f'[[package]]\nname = "{name}"\nversion = "{version}"\nsource = {{ registry = "a" }}\n{more}\n'
    for name, version, more in [
        ("lib", 1, "resolution-markers = [\"python_full_version < '3.10'\"]"),
        ("lib", 2, "resolution-markers = [\"python_full_version >= '3.10'\"]"),
        *((name, 1, "") for name in ("win", "check", "speed")),
    ]
)


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_pylock_keeps_all_that_does_not_move(tmp_path, end):
    path = saved(tmp_path / "pylock.toml", PYLOCK.replace("\n", end))
    old = read_lock(path, TARGET)
    assert versions(old) == {"gone": "1", "lib": "1", "web": "1"}
    assert lock_bytes(path, old, pins(gone="1", lib="1", web="1"), TARGET) == old.content
    written = lock_bytes(path, old, pins(lib="2", new="1", web="1", zip="1"), TARGET).decode()
    assert written.count("\n") == written.count(end)
    for part in HEAD, OTHER, package("web", "1", "'x' in extras"), "[tool.mine]\nkept = true\n":
        assert part.replace("\n", end) in written
    packages = Pylock.from_dict(tomllib.loads(written)).packages
    assert [f"{each.name} {each.version}" for each in packages] == [
        "lib 2",
        "lib 0.5",
        "new 1",
        "web 1",
        "zip 1",
    ]
    assert (str(packages[0].marker), packages[0].sdist.hashes) == ('os_name != "nt"', {"sha256": "b2"})


def test_a_pylock_can_be_made_emptied_and_filled_again(tmp_path):
    path, old = tmp_path / "pylock.dev.toml", None
    for wanted in {"a": "1"}, {}, {"a": "1", "b": "2"}:
        old = read_lock(saved(path, lock_bytes(path, old, pins(**wanted), TARGET)), TARGET)
        assert versions(old) == wanted


def test_a_uv_lock_gives_what_the_project_reaches_on_the_target(tmp_path):
    lock = read_lock(saved(tmp_path / "uv.lock", UV), TARGET)
    assert versions(lock) == {"web": "1", "lib": "2", "speed": "1", "check": "1"}


def test_uvs_command_leaves_other_pythons_their_versions(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    old = read_lock(saved(tmp_path / "my $app/uv.lock", UV), TARGET)
    words = shlex.split(uv_command(old, pins(lib="3", check="1") | {"web": pin("web", "2", (), ">=3.9")}))
    assert words[:3] == ["uv", "lock", "--project=my $app"]
    assert words[-5::2] == [
        'lib==1; python_full_version < "3.10"',
        'lib==3; python_full_version >= "3.10"',
        'web==2; python_full_version >= "3.9"',
    ]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("pylock.toml", HEAD + '[[packages]]\nname = "a"\ndirectory = { path = "a" }', ":6: `a` comes from"),
        ("pylock.toml", PYLOCK.replace('"1.0"', '"2.0"'), "not a valid pylock.toml"),
        ("pylock.toml", "environments = [\"os_name == 'nt'\"]\n" + PYLOCK, ":1: the lock is not for"),
        ("uv.lock", UV.replace("registry", "git", 1), ":12: `web` comes from"),
        ("uv.lock", UV.replace("version = 1", "version = 2"), ":1: only version 1"),
        ("uv.lock", UV.replace('"check" }', '"lost" }'), "not a uv.lock as uv writes it"),
        ("poetry.lock", "[[package]]", "a lock is a requirements file"),
    ],
)
def test_a_lock_that_cannot_be_honoured_is_refused(tmp_path, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read_lock(saved(tmp_path / name, text), TARGET)
