"""One long video on two cores against one, in wall time: python benchmarks/cores.py DATA

A real 720p clip is looped, and the whole command `talkmotion track` is timed. The machine must be
otherwise idle. Where the system allows it, the command is held to as many cores as it is given.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from footage import ffmpeg

from talkmotion.media.container import stated_duration_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--minutes", type=float, default=10)
    arguments = parser.parse_args()
    clip = arguments.data / "addresses/obama-sentence-7.mp4"
    loops = math.ceil(60 * arguments.minutes / stated_duration_s(clip))
    cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
    program = Path(sys.executable).with_name("talkmotion")
    wall_s, tracks = {1: 0.0, 2: 0.0}, set()
    with tempfile.TemporaryDirectory() as scratch:
        video, pose = Path(scratch, "long.mp4"), Path(scratch, "pose.csv")
        ffmpeg("-stream_loop", loops - 1, "-i", clip, "-c", "copy", video)
        # In this order, a machine that slows down or speeds up favours neither.
        for count in (1, 2, 2, 1):
            if cores:
                os.sched_setaffinity(0, cores[:count])
            start_s, start_cpu_s = time.perf_counter(), sum(os.times()[:4])
            subprocess.run([program, "track", video, "-o", pose, "--cores", str(count)], check=True)
            taken_s, cpu_s = time.perf_counter() - start_s, sum(os.times()[:4]) - start_cpu_s
            wall_s[count] += taken_s
            tracks.add(pose.read_bytes())
            print(f"On {count}: {taken_s:.1f} s, {cpu_s:.1f} CPU s")
    print(f"Two cores are {wall_s[1] / wall_s[2]:.2f} times faster than one.")
    print(f"Same track: {len(tracks) == 1}")


if __name__ == "__main__":
    main()
