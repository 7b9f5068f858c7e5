"""Tracking against a script and a floor, in CPU time: python benchmarks/tracking_speed.py DATA

The script finds shots with PySceneDetect, then reads the video again with OpenCV, gives each frame
to MediaPipe's FaceMesh and fits a pose. It is timed with OpenCV's threads as they come, and
with one thread, as in talkmotion. The floor decodes every frame and gives FaceMesh a 256-pixel
crop of it.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import av
import mediapipe
import numpy as np
from footage import H264, ffmpeg, track
from scipy.spatial.transform import Rotation

from talkmotion.media.opencv import cv2
from talkmotion.vision.mesh import RIGID

DEFAULT_THREADS = -1
MISSING = """The plain script needs PySceneDetect, whose own OpenCV would overwrite this one. Run
    pip install --no-deps --target FOLDER scenedetect
and then this benchmark with PYTHONPATH=FOLDER."""


def plain_script(video: Path, threads: int) -> tuple[list, list]:
    import scenedetect

    cv2.setNumThreads(threads)
    shots = scenedetect.detect(str(video), scenedetect.ContentDetector())
    capture, poses, first = cv2.VideoCapture(str(video)), [], None
    with mediapipe.solutions.face_mesh.FaceMesh() as mesh:
        while (frame := capture.read()[1]) is not None:
            height, width = frame.shape[:2]
            found = mesh.process(cv2.cvtColor(frame, cv2.COLOR_BGR2RGB)).multi_face_landmarks
            for face in found or []:
                points = np.array([(at.x, at.y, at.z) for at in face.landmark])[RIGID]
                points = (points - points.mean(axis=0)) * [width, height, width]
                first = points if first is None else first
                poses.append(Rotation.align_vectors(points, first)[0].as_euler("XYZ"))
    cv2.setNumThreads(1)
    return shots, poses


def floor(video: Path, crop: object) -> None:
    with av.open(str(video)) as container, mediapipe.solutions.face_mesh.FaceMesh() as mesh:
        container.streams.video[0].codec_context.thread_count = 1
        for _ in container.decode(video=0):
            mesh.process(crop)


def cpu_s(work: Callable[[Path], object], video: Path) -> float:
    start_s = time.process_time()
    work(video)
    return time.process_time() - start_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--rounds", type=int, default=6, help="turns taken, to even out noise")
    arguments = parser.parse_args()
    clip = arguments.data / "addresses/obama-sentence-7.mp4"
    if find_spec("scenedetect") is None:
        sys.exit(MISSING)
    with av.open(str(clip)) as container:
        first = next(container.decode(video=0)).to_ndarray(format="rgb24")
    crop = cv2.resize(first[40:600, 260:820], (256, 256))
    # Imports and the loading of networks are not timed.
    frames = 4 * len(track(clip).times_s)
    plain_script(clip, 1)
    with tempfile.TemporaryDirectory() as scratch:
        for height in (720, 1080):
            video = Path(scratch, f"{height}.mp4")
            ffmpeg("-stream_loop", 3, "-i", clip, "-vf", f"scale=-2:{height}", *H264, video)
            scripts = (partial(plain_script, threads=count) for count in (DEFAULT_THREADS, 1))
            rivals = (track, *scripts, partial(floor, crop=crop))
            rounds_s = [[cpu_s(work, video) for work in rivals] for _ in range(arguments.rounds)]
            ours_ms, script_ms, one_ms, floor_ms = np.mean(rounds_s, axis=0) / frames * 1000
            print(
                f"{height}p: {ours_ms:.1f} ms a frame; {script_ms / ours_ms:.2f} times faster than "
                f"the script's {script_ms:.1f} ({one_ms / ours_ms:.2f} and {one_ms:.1f} on one "
                f"thread), and {ours_ms / floor_ms:.2f} times the floor of {floor_ms:.1f}"
            )


if __name__ == "__main__":
    main()
