"""A replay on a real Dask scheduler and two worker processes, all on loopback."""

import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack

from distributed import Client, LocalCluster

from cli.bench.running.schedule import combine
from tests.cli.bench.samples import EDITOR, WRITE_PLAN, eventually, is_alive, lines_of, shell

WORKER = """
import asyncio, sys
from distributed import Worker

async def serve():
    async with Worker(sys.argv[1], host="127.0.0.1", nthreads=1, dashboard_address="127.0.0.1:0") as worker:
        await worker.finished()

asyncio.run(serve())
"""

# The fourth run to start notes its worker and hangs, so that the worker is lost with a run under way.
SOLVER = f"""
echo "$3" >> started
if [ "$(wc -l < started)" -ge 4 ] && mkdir once; then echo "$WORKER $$" > victim; exec sleep 100; fi
{WRITE_PLAN}
"""


def test_a_lost_worker_loses_and_doubles_no_result(tmp_path):
    criteria = "leximax:removed,changed,new,notuptodate"
    with ExitStack() as stack:

        def start(*words, **environment):
            environment = {**os.environ, "TMPDIR": str(tmp_path), **environment}
            process = subprocess.Popen([sys.executable, "-c", *words], cwd=tmp_path, env=environment)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        cluster = LocalCluster(
            n_workers=0,
            host="127.0.0.1",
            protocol="tcp://",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        )
        address = stack.enter_context(cluster).scheduler_address
        workers = {name: start(WORKER, address, WORKER=name) for name in "ab"}
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        words = [
            "-c",
            criteria,
            "--combinations",
            "--algorithm",
            "none",
            "--solver",
            shell(SOLVER),
            "-t",
            "100",
        ]
        replay = start(
            "from cli.programs.resolve import main; main()", "bench", EDITOR, *words, "--scheduler", address
        )
        eventually(lambda: lines_of(tmp_path / "victim"))
        name, solver = (tmp_path / "victim").read_text().split()
        workers[name].send_signal(signal.SIGKILL)
        assert replay.wait(90) == 0
        eventually(lambda: not is_alive(solver), 10)

    results = [json.loads(line) for line in lines_of(tmp_path / "replay.jsonl")]
    assert sorted(result["criteria"] for result in results) == sorted(combine(criteria))
    assert {result["status"] for result in results} == {"feasible"}
    assert len(lines_of(tmp_path / "started")) > len(results)
