"""Time and memory of `talkmotion animate` on long sound, held to one core. Linux only.

    python benchmarks/long_audio.py WORKDIR [--model NAME] [--minutes 6 60]

The sound is the corpus's own, repeated as often as needed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from itertools import cycle
from pathlib import Path

import soundfile

RATE_HZ, FPS = 16_000, 60


def write_speech(path, workdir, seconds):
    wanted = round(seconds * RATE_HZ)
    with soundfile.SoundFile(path, "w", RATE_HZ, 1) as out:
        for source in cycle(sorted(workdir.glob("results/tracks/*/audio.wav"))):
            out.write(soundfile.read(source, wanted - out.frames, dtype="int16")[0])
            if out.frames == wanted:
                return


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workdir", type=Path)
    parser.add_argument("--model", default="modern")
    parser.add_argument("--minutes", type=float, nargs="+", default=[6, 60])
    options = parser.parse_args()
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    for seconds in (60 * minutes for minutes in options.minutes):
        with tempfile.TemporaryDirectory() as scratch:
            speech, take = Path(scratch, "speech.wav"), Path(scratch, "take.csv")
            write_speech(speech, options.workdir, seconds)
            command = [sys.executable, "-m", "talkmotion", "animate", speech, "-o", take]
            started = time.monotonic()
            process = subprocess.Popen(
                [*command, "--workdir", options.workdir, "--model", options.model]
            )
            _, status, usage = os.wait4(process.pid, 0)
            wall_s, cpu_s = time.monotonic() - started, usage.ru_utime + usage.ru_stime
            if status:
                sys.exit("talkmotion animate failed")
            with take.open() as file:
                frames = sum(1 for _ in file) - 1
        print(
            f"{seconds / 60:g} min: {seconds / wall_s:.0f} times real time "
            f"({seconds / cpu_s:.0f} by CPU time), {usage.ru_maxrss / 1024:.0f} MB, "
            f"{frames} frames for {seconds * FPS:g}"
        )


if __name__ == "__main__":
    main()
