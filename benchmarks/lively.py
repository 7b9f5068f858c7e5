"""A camera that moves and a head that turns, with known truth: python benchmarks/lively.py DATA

A window pans and zooms over the 720p addresses, and the head's angles are compared with those seen
through the same window at rest. The synthetic speaker turns to known angles.
"""

import argparse
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import av
import numpy as np
from footage import spans, track
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from talkmotion.arrays import Array
from talkmotion.avatar.render import OPENFACE_DISTANCE_MM, Camera, Renderer
from talkmotion.media.decode import read_sound
from talkmotion.media.encode import write_video
from talkmotion.media.opencv import cv2

SIZE, RATE_HZ = (854, 480), 16_000
# 0.8 degrees a second through the lens that the tracker assumes, in picture heights.
SPEED = 0.017
Move = Callable[[Array], tuple[Array, Array]]
"""From times to the zoom and to the shift, as x + iy in picture heights."""


def _shake(times_s: Array) -> tuple[Array, Array]:
    sway = gaussian_filter1d(np.random.default_rng(0).normal(size=(2, len(times_s))), 4)
    return 1 + 0 * times_s, [0.01, 0.01j] @ (sway / sway.std())


def _wave(times_s: Array, speed: float, period_s: float = 6) -> Array:
    """There and back at this mean speed."""
    return speed * period_s / 4 * np.sin(2 * np.pi * times_s / period_s)


MOVES: dict[str, Move] = {
    "pan": lambda t: (1 + 0 * t, _wave(t, SPEED) + 0j),
    "tilt": lambda t: (1 + 0 * t, 1j * _wave(t, SPEED)),
    "even pan": lambda t: (1 + 0 * t, SPEED * t.clip(max=8) + 0j),
    "zoom": lambda t: (np.exp(_wave(t, 0.03)), 0j * t),
    "fast pan and zoom": lambda t: (np.exp(_wave(t, 0.02, 5)), _wave(t, 4 * SPEED, 4) + 0j),
    "handheld": _shake,
}


def refilm(video: Path, output: Path, move: Move) -> None:
    with av.open(str(video)) as container:
        frames, fps = list(container.decode(video=0)), container.streams.video[0].average_rate
    zooms, shifts = move(np.arange(len(frames)) / float(fps))

    def pictures() -> Iterator[Array]:
        for frame, zoom, shift in zip(frames, zooms, shifts, strict=True):
            scale = 1.2 * zoom * SIZE[1] / frame.height
            corner = complex(*SIZE) / 2 + shift * SIZE[1]
            corner -= scale * complex(frame.width, frame.height) / 2
            matrix = np.array([[scale, 0, corner.real], [0, scale, corner.imag]])
            yield cv2.warpAffine(frame.to_ndarray(format="rgb24"), matrix, SIZE)

    write_video(output, pictures(), float(fps), read_sound(video), RATE_HZ, crf=20)


def _within(times_s: Array, own: list) -> Array:
    return np.array([any(start <= at < end for start, end in own) for at in times_s])


def moves(videos: list[Path], scratch: Path) -> None:
    found: dict[str, list[Array]] = {name: [] for name in MOVES}
    for video in videos:
        refilm(video, made := scratch / "made.mp4", lambda t: (1 + 0 * t, 0j * t))
        still = track(made)
        usable = _within(still.times_s, spans(made, still).kept)
        for name, move in MOVES.items():
            refilm(video, made, move)
            moved = track(made)
            judged = spans(made, moved)
            kept = usable & _within(still.times_s, judged.kept)
            placed = kept & ~_within(still.times_s, judged.adrift)
            true, seen = (own.rotation_rad[kept] for own in (still, moved))
            squares = [own.var(axis=0) * len(own) for own in (seen - true, true) if len(own)]
            counts = [usable.sum(), kept.sum(), placed.sum()]
            found[name].append(np.concatenate([counts, *(squares or np.zeros((2, 3)))]))
    print("| Move | Serves rotation | Serves translation | Error over spread: pitch, yaw, roll |")
    for name, rows in found.items():
        sums = np.sum(rows, axis=0)
        errors = ", ".join(f"{v:.2f}" for v in np.sqrt(sums[3:6] / sums[6:])) if sums[1] else ""
        print(f"| {name} | {sums[1] / sums[0]:.0%} | {sums[2] / sums[0]:.0%} | {errors} |")


def still_head(scratch: Path) -> None:
    """She talks without moving her head, so whatever is kept for the head is the camera's."""
    times_s, renderer = np.arange(200) / 25, Renderer(1280, 720, supersampling=1)
    camera = Camera(backdrop="study", distance_mm=OPENFACE_DISTANCE_MM, zoom=0.8)
    openings = np.sin(np.pi * (3.7 * times_s + np.sin(1.3 * times_s))) ** 2
    frames = (
        renderer.render([0, 0, 0], weights={"jawOpen": o / 2}, camera=camera) for o in openings
    )
    sound_s = np.arange(8 * RATE_HZ) / RATE_HZ
    buzz = sum(np.sin(2 * np.pi * 130 * k * sound_s) / k for k in range(1, 28))
    sound = 0.2 * buzz * (np.interp(sound_s, times_s, openings) ** 2 + 0.003)
    write_video(scratch / "still.mp4", frames, 25, sound, RATE_HZ, crf=16)
    print("| Move | Serves a still head | Serves its face |")
    for name, move in MOVES.items():
        refilm(scratch / "still.mp4", made := scratch / "made.mp4", move)
        found = spans(made, track(made))
        head = _within(times_s, found.kept)
        face = head | _within(times_s, [span[:2] for span in found.face_only])
        print(f"| {name} | {head.mean():.0%} | {face.mean():.0%} |")


def turns(scratch: Path) -> None:
    """She turns from the front to each yaw, and there nods and sways about her own axes."""
    times_s, renderer = np.arange(125) / 25, Renderer(480, 360)
    camera = Camera(backdrop="study", distance_mm=OPENFACE_DISTANCE_MM)
    sway_deg = np.sin(np.outer(times_s, [5.1, 3.3, 2.4])) * [4, 4, 2]
    sway = Rotation.from_euler("XYZ", sway_deg, degrees=True)
    print("| Yaw | Tracked | Read as | Error over spread: pitch, yaw, roll | r |")
    for yaw_deg in (0, 20, 40, 50, 60, 70, 80):
        turn = Rotation.from_rotvec(np.outer(times_s.clip(max=1), [0, yaw_deg, 0]), degrees=True)
        true = (turn * sway).as_euler("XYZ", degrees=True)
        frames = (renderer.render(pose, camera=camera) for pose in np.radians(true))
        write_video(scratch / "turn.mp4", frames, 25, np.zeros(1), RATE_HZ, crf=20)
        tracked = track(scratch / "turn.mp4")
        held = tracked.success & (times_s > 1.2)
        if held.sum() < 10:
            print(f"| {yaw_deg}° | 0% | | | |")
            continue
        seen, true = np.degrees(tracked.rotation_rad[held]), true[held]
        errors = ", ".join(f"{v:.2f}" for v in (seen - true).std(axis=0) / true.std(axis=0))
        rs = ", ".join(
            f"{np.corrcoef(a, b)[0, 1]:.2f}" for a, b in zip(seen.T, true.T, strict=True)
        )
        share = held.sum() / (times_s > 1.2).sum()
        print(f"| {yaw_deg}° | {share:.0%} | {seen[:, 1].mean():.0f}° | {errors} | {rs} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", choices=["moves", "still", "turns"])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.only in (None, "turns"):
            turns(Path(scratch))
        if arguments.only in (None, "still"):
            still_head(Path(scratch))
        if arguments.only in (None, "moves"):
            moves(sorted(arguments.data.glob("addresses/*-sentence-*.mp4")), Path(scratch))


if __name__ == "__main__":
    main()
