"""What further folds cost in a working folder whose corpus and features are made.

    python benchmarks/folds.py WORKDIR [--folds 1 5 10] [--runs linear_whisper ding2014_best]

It trains and scores the runs anew under each count, so give it a copy of the folder.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path


def measured(workdir, folds, runs):
    """The CPU seconds of all jobs, and the largest memory of any one, in megabytes."""
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as config:
        json.dump({"split": {"folds": folds}}, config)
        config.flush()
        targets = [f"results/runs/{run}/scores.npz" for run in runs]
        command = ["run", "--workdir", workdir, "--config", config.name, *targets]
        process = subprocess.Popen(
            [sys.executable, "-m", "talkmotion", *map(str, command)], stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"The run with {folds} folds failed. See {workdir}/results/logs.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workdir", type=Path)
    parser.add_argument("--folds", type=int, nargs="+", default=[1, 5, 10])
    parser.add_argument("--runs", nargs="+", default=["linear_whisper", "ding2014_best"])
    options = parser.parse_args()
    print("| Folds | CPU s | Largest process, MB |\n|---|---|---|")
    for folds in options.folds:
        cpu_s, megabytes = measured(options.workdir, folds, options.runs)
        print(f"| {folds} | {cpu_s:.0f} | {megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    main()
