"""CPU seconds to unpack, read and validate MCNF and OPB files: the least of three new processes each.

python benchmarks/loading.py CORPUS/mopb/{haplotype,ftp-613}*
"""

import subprocess
import sys

LOAD = """
import gc, os, sys, time
from cudf_parser.source import read_bytes
from moco import read_problem
from moco.arguments import checked_problem
gc.disable()
os.environ["OPENBLAS_NUM_THREADS"] = "1"
start = time.process_time()
problem = read_problem(*read_bytes(sys.argv[1]))
checked_problem(problem)
print(time.process_time() - start, len(problem.clauses), flush=True)
os._exit(0)
"""


def load(path):
    seconds, clauses = subprocess.check_output([sys.executable, "-P", "-c", LOAD, path]).split()
    return float(seconds), int(clauses)


if __name__ == "__main__":
    for path in sys.argv[1:]:
        seconds, clauses = min(load(path) for _ in range(3))
        print(f"{seconds:5.2f} s {clauses:9,} clauses  {path}")
