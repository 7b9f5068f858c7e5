"""One video on two cores against one, in wall time: python benchmarks/cores.py DATA

A real 720p clip is looped. The machine must be otherwise idle. Where the system allows it, the
process is held to as many cores as it has workers.
"""

import argparse
import os
import tempfile
import time
from pathlib import Path

import numpy as np
from footage import ffmpeg, track


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--loops", type=int, default=15, help="how often the clip is played")
    arguments = parser.parse_args()
    clip = arguments.data / "addresses/obama-sentence-7.mp4"
    cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
    track(clip)
    wall_s, rotations = {1: 0.0, 2: 0.0}, []
    with tempfile.TemporaryDirectory() as scratch:
        video = Path(scratch, "long.mp4")
        ffmpeg("-stream_loop", arguments.loops - 1, "-i", clip, "-c", "copy", video)
        # In this order, a machine that slows down or speeds up favours neither.
        for workers in (1, 2, 2, 1):
            if cores:
                os.sched_setaffinity(0, cores[:workers])
            start_s, start_cpu_s = time.perf_counter(), time.process_time()
            rotations.append(track(video, workers).rotation_rad)
            taken_s, cpu_s = time.perf_counter() - start_s, time.process_time() - start_cpu_s
            wall_s[workers] += taken_s
            print(
                f"On {workers}: {len(rotations[-1])} frames in {taken_s:.1f} s, {cpu_s:.1f} CPU s"
            )
    same = all(np.array_equal(rotation, rotations[0]) for rotation in rotations)
    print(f"Two cores are {wall_s[1] / wall_s[2]:.2f} times faster than one. Same track: {same}")


if __name__ == "__main__":
    main()
