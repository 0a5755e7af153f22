import pytest
from hypothesis import given
from hypothesis import strategies as st

from criteria import parse_measure
from criteria.sizes import read_limit, size_text, unit_of, value_text
from cudf_parser import InputError

DISK, DOWNLOAD = parse_measure("sum(new,installedsize)"), parse_measure("sum(new,downloadsize)")


@pytest.mark.parametrize(
    ("size", "text"),
    [
        (0, "0 B"),
        (999, "999 B"),
        (1000, "1.0 kB"),
        (999_950, "1.0 MB"),
        (2_500_000, "2.5 MB"),
        (4_096_000, "4.1 MB"),
        (-310_000, "-310.0 kB"),
        (1234 * 10**12, "1,234.0 TB"),
    ],
)
def test_a_size_is_written_in_decimal_units(size, text):
    assert size_text(size) == text


def test_a_value_has_a_unit_only_where_one_is_known():
    units = [unit_of(measure) for measure in (DISK, DOWNLOAD, parse_measure("sum(size)"))]
    assert [value_text(4000, unit) for unit in units] == ["4.1 MB", "4.0 kB", "4,000"]


@pytest.mark.parametrize(
    ("text", "limit"),
    [("500MB", 488_281), ("500 mb", 488_281), ("1.5GiB", 1_572_864), ("2k", 1), ("-1B", -1), ("700", 700)],
)
def test_a_cap_is_rounded_down_to_the_unit_of_its_measure(text, limit):
    assert read_limit(text, DISK) == limit


@given(st.integers(-(10**14), 10**14))
def test_a_written_size_reads_back(size):
    assert read_limit(size_text(size, 12), DOWNLOAD) == size


@pytest.mark.parametrize("text", ["", "MB", "1.5", "5 XB", "1e3", "5iB", "\u0665MB", "9" * 5000])
def test_a_malformed_cap_is_refused(text):
    with pytest.raises(InputError, match="must be a whole number, or a size"):
        read_limit(text, DISK)


def test_a_size_is_refused_for_a_count():
    with pytest.raises(InputError, match="removed has no known unit"):
        read_limit("5MB", parse_measure("removed"))


@pytest.mark.parametrize("name", ["added_space", "download_size"])
def test_the_sizes_of_apt_are_in_bytes(name):
    assert read_limit("2.5MB", parse_measure(name)) == 2_500_000
