import subprocess
import sys

from talkmotion.compiled import compiled

LOOPS = """
import sys
from talkmotion.compiled import compiled

@compiled()
def twice(x):
    return 2 * x

@compiled()
def four_times(x):
    return twice(twice(x))

print("ready", flush=True)
sys.stdin.read()
print(four_times(3), len(four_times.stats.cache_misses))
"""


def test_a_loop_runs_where_it_cannot_be_cached():
    # Numba refuses to cache a function without a file as it does one in a read-only install.
    names = {}
    exec("def twice(x): return 2 * x", names)
    twice = compiled()(names["twice"])
    assert twice(21) == 42
    assert len(twice.signatures) == 1


def test_of_processes_that_start_together_only_one_compiles(tmp_path):
    (tmp_path / "loops.py").write_text(LOOPS)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    jobs = [subprocess.Popen([sys.executable, tmp_path / "loops.py"], **pipes) for _ in range(3)]
    assert [job.stdout.readline() for job in jobs] == ["ready\n"] * 3
    for job in jobs:
        job.stdin.close()
    assert sorted(job.stdout.read() for job in jobs) == ["12 0\n", "12 0\n", "12 1\n"]
    assert [job.wait() for job in jobs] == [0, 0, 0]
