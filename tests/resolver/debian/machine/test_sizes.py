"""Sizes from apt's lists, and the table that holds them."""

import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cudf_parser import InputError
from resolver.debian.machine import packed, sizes
from resolver.debian.machine.settings import Configuration
from resolver.debian.reading.index import Index

WORDS = st.text("ab ", max_size=3).map(str.encode)


@given(st.lists(st.tuples(WORDS, WORDS)), WORDS)
def test_a_packed_table_gives_back_what_was_packed(entries, absent):
    table = packed.PackedTable(packed.pack(entries))
    assert sorted(table.keys()) == sorted(dict(entries))
    for key in (*dict(entries), absent):
        assert table.values(key) == [value for each, value in entries if each == key]


def test_each_version_gets_its_own_sizes_wherever_a_chunk_ends(peer, tmp_path, monkeypatch):
    peer("apt-get")
    listed = [
        "Package: lib\nVersion: 1\nArchitecture: i386\nSize: 1\nInstalled-Size: 2",
        "Size: 3\nTag: x\n Size: 9\nArchitecture: amd64\nVersion:\t1\nPackage: Lib\nInstalled-Size: 4\n",
        "Package: lib\nVersion: 2\nArchitecture: amd64\nSize: many",
    ]
    (tmp_path / "a_Packages.gz").write_bytes(gzip.compress("\n\n".join(listed).encode()))
    (tmp_path / "status").write_text("Package: lib\nVersion: 2\nArchitecture: amd64\nInstalled-Size: 5\n")
    stanzas = (f"Package: lib\nArchitecture: amd64\nVersion: {n}\nAPT-ID: {n}\n\n" for n in (1, 2, 3))
    index = Index("".join(["Request: EDSP 0.5\nArchitecture: amd64\n\n", *stanzas]).encode(), "")
    settings = Configuration(f'Dir::State::lists "{tmp_path}";\nDir::State::status "{tmp_path}/status";\n')
    for size in (1, 7, 1000):
        monkeypatch.setattr(sizes, "_CHUNK_BYTES", size)
        index.sizes = sizes.MachineSizes(settings)
        found = [(index.download_size(each), index.installed_size(each)) for each in index.named("lib")]
        assert found == [(3, 4), (None, 5), (None, None)]


@pytest.mark.parametrize("name", ["a_Packages", "a_Packages.gz"])
def test_a_list_that_cannot_be_read_is_an_error(peer, tmp_path, name):
    peer("apt-get")
    (tmp_path / name).symlink_to("gone")
    with pytest.raises(InputError, match=f"sizes from .*{name}"):
        sizes.read_sizes(Configuration(f'Dir::State::lists "{tmp_path}";\n'))


def test_a_list_that_apt_is_given_by_name_has_sizes_too(tmp_path):
    (tmp_path / "Packages").write_text("Package: lib\nSize: 3\n")
    table = sizes.read_sizes(Configuration(f'APT::Sources::With:: "{tmp_path}/Packages";\n'))
    assert b"Size: 3" in packed.PackedTable(table).values(b"lib")[0]
