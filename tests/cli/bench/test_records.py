import pytest

from cli.bench.records import Moment, appending, read_records
from cudf_parser import InputError
from tests.cli.bench.samples import FIXTURES, record

FIRST = record("mss", (1, 2), lower_bound=(2,), history=(Moment(0.5, ((3, 3),)),), seconds=1.5)
SECOND = record("gia")


def written(path, *records):
    with appending(path) as (_, add):
        for each in records:
            add(each)
    return path.read_bytes()


def test_a_version_1_file_opens():
    records = {
        (r.problem, r.criteria, r.solver): r for r in read_records(FIXTURES / "results-v1.jsonl").values()
    }
    front = records["editor.cudf", "pareto:notuptodate,new", "p-minimal"]
    assert (front.status, front.points, front.timeout) == ("optimal", [(0, 3), (1, 1)], 10)
    assert records["editor.cudf", "trendy", "aspcud"].rank == (0, 0, 0, 4)
    assert records["nested/clash.cudf", "trendy", "auto"].status == "unsatisfiable"


def test_the_latest_record_of_a_run_counts_and_each_limit_is_a_run(tmp_path):
    later, longer = record("mss", (0, 0)), record("mss", timeout=60.0)
    written(tmp_path / "r", FIRST, SECOND, later, longer)
    assert list(read_records(tmp_path / "r").values()) == [later, SECOND, longer]


@pytest.mark.parametrize("zeros", [b"", b"\0" * 20])
def test_a_line_torn_anywhere_is_dropped_and_written_again(tmp_path, zeros):
    path = tmp_path / "r"
    start = len(written(path, FIRST))
    whole = written(path, SECOND)
    for length in [*range(start, start + 16), len(whole) - 50, len(whole) - 2]:
        path.write_bytes(whole[:length] + zeros)
        assert list(read_records(path).values()) == [FIRST]
        assert written(path, SECOND) == whole


def test_a_line_that_lacks_only_its_end_is_kept(tmp_path):
    path = tmp_path / "r"
    path.write_bytes(written(path, FIRST)[:-1])
    written(path, SECOND)
    assert list(read_records(path).values()) == [FIRST, SECOND]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b'"version": 1', b'"version": 2', "version is 2"),
        (b'"solver"', b'"solve"', "no 'solver'"),
        (b"[1, 2]", b"[1]", "do not fit"),
        (b"[1, 2]", b'["1", 2]', "whole numbers"),
        (b"feasible", b"fine", "fine"),
        (b"leximax:", b"best:", "best"),
        (b"{", b"", "not JSON"),
    ],
)
def test_a_damaged_line_is_named(tmp_path, old, new, cause):
    line = written(tmp_path / "r", FIRST)
    (tmp_path / "r").write_bytes(line + line.replace(old, new) + line)
    with pytest.raises(InputError, match=f"r:2: .*{cause}"):
        read_records(tmp_path / "r")


def test_a_foreign_file_is_left_as_it_is(tmp_path):
    (tmp_path / "notes").write_text("buy milk")
    with pytest.raises(InputError, match="notes:1"):
        written(tmp_path / "notes", FIRST)
    assert (tmp_path / "notes").read_text() == "buy milk"


def test_two_replays_cannot_share_a_file(tmp_path):
    with appending(tmp_path / "r"), pytest.raises(InputError, match="another replay"):
        written(tmp_path / "r")
