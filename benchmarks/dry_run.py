"""The time of a dry run over many sources: python benchmarks/dry_run.py [SOURCES]

The sources are sparse files with transcripts. Small ones share jobs; a large one has its own.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def main():
    count = int(sys.argv[1]) if sys.argv[1:] else 2000
    for name, size in {"small files": 2**18, "large files": 2**26}.items():
        with tempfile.TemporaryDirectory() as scratch:
            videos = Path(scratch, "videos")
            videos.mkdir()
            for index in range(count):
                (videos / f"talk {index}.txt").write_text("Good morning.")
                with (videos / f"talk {index}.mp4").open("wb") as file:
                    file.truncate(size)
            command = [sys.executable, "-m", "talkmotion", "run", "--workdir", scratch]
            started, before = time.monotonic(), resource.getrusage(resource.RUSAGE_CHILDREN)
            subprocess.run(
                [*command, "--videos", videos, "--", "-n"], capture_output=True, check=True
            )
            wall_s, after = time.monotonic() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
            cpu_s = sum(after[:2]) - sum(before[:2])
            print(f"{count} {name}: {wall_s:.1f} s, {cpu_s:.1f} CPU s", flush=True)


if __name__ == "__main__":
    main()
