"""The tracker against known answers: python benchmarks/pose.py DATA [--grid-every N]

DATA is the folder of real recordings. --demo names a folder with the synthetic speaker's videos
and their .truth.npz files.
"""

import argparse
import tempfile
from pathlib import Path

import av
import numpy as np
from footage import H264, ffmpeg, spans, track
from scipy.spatial.transform import Rotation

from talkmotion.avatar.render import Renderer
from talkmotion.demo.truth import Truth
from talkmotion.media.encode import write_video
from talkmotion.source import Source
from talkmotion.vision import mesh
from talkmotion.vision.landmarks import Landmarks
from talkmotion.vision.settings import TrackSettings
from talkmotion.vision.tracker import track_source

_UNDER_NOSE = 2


def synthetic(folder: Path) -> None:
    for path in sorted(folder.glob("*.truth.npz")):
        video, truth = path.with_name(path.name.replace(".truth.npz", ".mp4")), Truth.load(path)
        tracked = track(video)
        found = spans(video, tracked)
        error = np.degrees(tracked.rotation_rad - truth.rotation_rad)[tracked.success]
        bad_s = sum(
            max(min(end, bad_end) - max(start, bad_start), 0)
            for start, end in found.kept
            for bad_start, bad_end in truth.title_cards_s
        )
        print(
            f"{video.name}: mean error {np.abs(error - error.mean(axis=0)).mean(axis=0).round(2)} "
            f"degrees; cuts {np.round(found.cuts_s, 2)} s for {truth.cuts_s}; "
            f"{bad_s:.2f} s kept of cards"
        )


def nod(scratch: Path) -> None:
    pitch_rad = np.radians(4) * np.sin(2 * np.pi * 3 * np.arange(100) / 25)
    renderer = Renderer(640, 360)
    frames = (renderer.render([pitch, 0, 0]) for pitch in pitch_rad)
    write_video(scratch / "nod.mp4", frames, 25, np.zeros(1), 16_000, crf=20)
    size = np.polyfit(pitch_rad, track(scratch / "nod.mp4").rotation_rad[:, 0], 1)[0]
    print(f"A rendered 3 Hz nod of 4 degrees keeps {size:.0%} of its size")


def nod_with_mouth(scratch: Path) -> None:
    """A real nod that follows the mouth exactly, which a regression on the mouth would remove."""
    opening = np.sin(np.pi * 3 * np.arange(100) / 25) ** 2
    pitch_rad = np.radians(-2) * opening
    renderer = Renderer(640, 360)
    frames = (
        renderer.render([pitch, 0, 0], weights={"jawOpen": 0.6 * share})
        for pitch, share in zip(pitch_rad, opening, strict=True)
    )
    write_video(scratch / "nod.mp4", frames, 25, np.zeros(1), 16_000, crf=20)
    size = np.polyfit(pitch_rad, track(scratch / "nod.mp4").rotation_rad[:, 0], 1)[0]
    print(f"A rendered 3 Hz nod of 2 degrees, in step with the jaw, keeps {size:.0%} of its size")


def _freeze(video: Path, frozen: Path) -> None:
    """Write the video with everything above the nostrils taken from its first frame."""
    with tempfile.TemporaryDirectory() as folder:
        track_source(Source(video.name, video), Path(folder), TrackSettings())
        (points,) = Landmarks.load(Path(folder)).points(slice(1))
    with av.open(video) as container:
        frames = np.array([frame.to_ndarray(format="rgb24") for frame in container.decode(video=0)])
    below = (np.arange(frames.shape[1]) - points[_UNDER_NOSE, 1]) / mesh.eye_distance(points)
    moving = np.clip(below / 0.06, 0, 1)[:, None, None]
    mixed = np.rint(frames[0] * (1 - moving) + frames * moving).astype(np.uint8)
    write_video(frozen, mixed, 25, np.zeros(1), 16_000, crf=18)


def frozen_head(data: Path, scratch: Path, every: int) -> None:
    """The head cannot move, so whatever follows the mouth has leaked from it."""
    openings, angles = [], []
    for video in sorted(data.glob("grid-s1/*.mp4"))[::every]:
        _freeze(video, scratch / "frozen.mp4")
        tracked = track(scratch / "frozen.mp4")
        openings.append(tracked.picture.mouth[:, 0] - tracked.picture.mouth[:, 0].mean())
        angles.append(np.degrees(tracked.rotation_rad - tracked.rotation_rad.mean(axis=0)))
    spread = np.mean([own.std(axis=0) for own in angles], axis=0)
    pooled = _following(np.concatenate(openings), np.vstack(angles))
    singly = np.mean(list(map(_following, openings, angles)), axis=0)
    print(
        f"{len(angles)} GRID files, frozen above the nostrils: pitch, yaw and roll move by "
        f"{spread.round(3)} degrees (standard deviation). {pooled.round(3)} follow the mouth's "
        f"opening with one slope for all files, and {singly.round(3)} with a slope for each"
    )


def _following(opening: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """The standard deviation of each angle's regression on the mouth's opening."""
    return np.abs(np.polyfit(opening, angles, 1)[0]) * opening.std()


def roll(data: Path, scratch: Path) -> None:
    for name in ("grid-s1/bbaf3s", "addresses/obama-sentence-7", "addresses/hdtf-1"):
        video, turned = data / f"{name}.mp4", scratch / "turned.mp4"
        ffmpeg("-i", video, "-vf", "rotate=15*PI/180*sin(2*PI*0.5*t)", *H264, turned)
        before, after = track(video), track(turned)
        wanted_deg = 15 * np.sin(np.pi * before.times_s)
        first, second = (Rotation.from_euler("XYZ", it.rotation_rad) for it in (before, after))
        about_axis = (second * first.inv()).as_rotvec(degrees=True)[:, 2] - wanted_deg
        column = np.degrees(after.rotation_rad - before.rotation_rad)[:, 2] - wanted_deg
        print(
            f"{name} turned by up to 15 degrees: error about the camera's axis "
            f"{np.abs(about_axis).mean():.2f} mean, {np.abs(about_axis).max():.2f} largest; "
            f"in pose_Rz {np.abs(column).mean():.2f} mean"
        )


def openface(data: Path) -> None:
    table = np.genfromtxt(data / "formats/openface/default.csv", delimiter=",", names=True)
    tracked = track(data / "formats/openface/default.wmv")
    ours = np.hstack([np.degrees(tracked.rotation_rad), tracked.translation_mm])
    for values, name in zip(ours.T, ("Rx", "Ry", "Rz", "Tx", "Ty", "Tz"), strict=True):
        theirs = table[f"pose_{name}"] * (180 / np.pi if name[0] == "R" else 1)
        print(
            f"OpenFace {name}: r {np.corrcoef(values, theirs)[0, 1]:.2f}, slope "
            f"{np.polyfit(theirs, values, 1)[0]:.2f}, mean offset {np.mean(values - theirs):.1f}"
        )


def small_face(data: Path, scratch: Path) -> None:
    """The face of obama-sentence-7 is 373 pixels from the top of the forehead to the chin."""
    scale = 70 / 373
    for x, y in ((0.05, 0.1), (0.5, 0.5), (0.95, 0.8)):
        shrink = f"scale=trunc(iw*{scale}/2)*2:-2,pad=1280:720:(ow-iw)*{x}:(oh-ih)*{y}:gray"
        video = data / "addresses/obama-sentence-7.mp4"
        ffmpeg("-i", video, "-vf", shrink, *H264, scratch / "small.mp4")
        measured = track(scratch / "small.mp4").confidence > 0
        print(f"A 70-pixel face at {x}, {y} of a 720p frame: {measured.mean():.1%} of frames")


def grid(data: Path, every: int) -> None:
    steps, kept_s = [], []
    for video in sorted(data.glob("grid-s1/*.mp4"))[::every]:
        tracked = track(video)
        both = tracked.success[1:] & tracked.success[:-1]
        steps.append(np.diff(np.degrees(tracked.rotation_rad[:, 0]))[both])
        found = spans(video, tracked)
        kept_s.append(sum(end - start for start, end in found.kept))
        if kept_s[-1] < 2:
            print(f"  {video.name}: {found.rejected}")
    print(
        f"GRID: pitch changes by {np.concatenate(steps).std():.2f} degrees a frame (standard "
        f"deviation); {np.count_nonzero(kept_s)} of {len(kept_s)} files kept, "
        f"{np.mean(kept_s):.2f} s each"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--demo", type=Path)
    parser.add_argument("--grid-every", type=int, default=1, help="take every Nth file of GRID")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        nod(Path(scratch))
        nod_with_mouth(Path(scratch))
        frozen_head(arguments.data, Path(scratch), arguments.grid_every)
        roll(arguments.data, Path(scratch))
        small_face(arguments.data, Path(scratch))
    openface(arguments.data)
    if arguments.demo:
        synthetic(arguments.demo)
    grid(arguments.data, arguments.grid_every)


if __name__ == "__main__":
    main()
