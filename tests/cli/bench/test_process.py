import sys
import threading

import pytest

from cli.bench.running import process
from cli.bench.running.process import Abandoned, supervise
from tests.cli.bench.samples import eventually, is_alive, lines_of


def python(code):
    return [sys.executable, "-S", "-c", code]


def test_streams_exit_code_and_tmpdir(tmp_path):
    ending = supervise(["sh", "-c", 'echo "$TMPDIR"; echo oops >&2; exit 7'], tmp_path, 60, 100)
    assert (ending.code, ending.stopped) == (7, "")
    assert lines_of(tmp_path / "stdout") == [str(tmp_path)]
    assert lines_of(tmp_path / "stderr") == ["oops"]


def test_peak_memory_is_the_childs_own(tmp_path):
    ballast = b"x" * (150 << 20)
    assert supervise(["true"], tmp_path, 60, 1000).peak_mb < 30 < len(ballast) >> 20
    assert 60 < supervise(python("b'x' * (60 << 20)"), tmp_path, 60, 1000).peak_mb < 100


def test_the_memory_limit_is_on_all_processes_together(tmp_path):
    code = "import os, time; os.fork(); os.fork(); held = b'x' * (30 << 20); time.sleep(60)"
    assert supervise(python(code), tmp_path, 50, 100).stopped == "memory"


def test_reserved_address_space_is_free(tmp_path):
    ending = supervise(python("import mmap; mmap.mmap(-1, 1 << 30)"), tmp_path, 60, 50)
    assert (ending.code, ending.stopped) == (0, "")


@pytest.mark.parametrize(("ending", "stopped"), [("exit", ""), ("trap '' TERM; sleep 60", "time")])
def test_no_process_outlives_a_run(tmp_path, monkeypatch, ending, stopped):
    monkeypatch.setattr(process, "GRACE_SECONDS", 0.1)
    script = f"sleep 60 & echo $!; setsid sleep 60 & echo $!; {ending}"
    assert supervise(["sh", "-c", script], tmp_path, 1 if stopped else 60, 100).stopped == stopped
    assert [is_alive(pid) for pid in lines_of(tmp_path / "stdout")] == [False, False]


def test_leftovers_is_removed(tmp_path):
    script = f"touch {tmp_path}/left-$$ {tmp_path}/left-alone"
    supervise(["sh", "-c", script], tmp_path, 60, 100, leftovers=[f"{tmp_path}/left-{{pid}}"])
    assert [path.name for path in tmp_path.glob("left-*")] == ["left-alone"]


def test_a_stopped_run_has_no_result_and_leaves_nothing(tmp_path):
    folder, noted, stop = tmp_path / "run", tmp_path / "pid", threading.Event()
    folder.mkdir()
    threading.Thread(target=lambda: (eventually(lambda: lines_of(noted)), stop.set())).start()
    with pytest.raises(Abandoned):
        supervise(["sh", "-c", f"echo $$ > {noted}; exec sleep 60"], folder, 60, 100, stop=stop)
    assert not is_alive(noted.read_text())
    assert not folder.exists()
