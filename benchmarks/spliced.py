"""Segmentation of a video spliced from real clips: python benchmarks/spliced.py DATA

Half of the shots are spoiled in a known way, in whole or in part. Every second that was not
spoiled counts as good, pauses included. A moving camera never spoils a shot for the face. For the
head, a pan or zoom does unless the angles differ from those without it by under a tenth of their
spread; the figures with every move counted as spoiled are printed too.
"""

import argparse
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import av
import numpy as np
from footage import spans, track
from scipy.ndimage import gaussian_filter1d

from talkmotion.arrays import Array
from talkmotion.media.decode import read_sound
from talkmotion.media.encode import write_video
from talkmotion.media.opencv import cv2
from talkmotion.motion.track import Track

FPS, RATE_HZ, WIDTH, HEIGHT = 30, 16_000, 640, 360
SMOOTH = ("zoom", "pan", "zoom under caption", "pan under caption")
MOVING = (*SMOOTH, "handheld")
SPOILED = (*MOVING, "title card", "swapped sound")
PARTLY_SPOILED = ("fade", "dissolve", "hand", "frozen")
HARMLESS = ("plain",) * 8 + ("caption", "waving", "moving background")


def excerpt(clips: list[list[Path]], rng: np.random.Generator) -> tuple[Array, Array, Path]:
    """Up to 7 s of a clip, at the benchmark's size and rate, and its sound."""
    group = clips[rng.integers(len(clips))]
    path = group[rng.integers(len(group))]
    sound = read_sound(path)
    with av.open(str(path)) as container:
        frames = list(container.decode(video=0))
    times_s = np.array([frame.time for frame in frames])
    whole_s = min(len(sound) / RATE_HZ, times_s[-1])
    count = int(min(whole_s, rng.uniform(4, 7)) * FPS)
    start_s = rng.uniform(0, whole_s - count / FPS)
    width = min(round(HEIGHT * frames[0].width / frames[0].height / 2) * 2, WIDTH)
    pictures = np.zeros((count, HEIGHT, WIDTH, 3), np.uint8)
    for i, picture in enumerate(pictures):
        frame = frames[np.abs(times_s - start_s - i / FPS).argmin()]
        shown = frame.to_ndarray(format="rgb24", width=width, height=HEIGHT)
        picture[:, (WIDTH - width) // 2 : (WIDTH + width) // 2] = shown
    return pictures, np.resize(sound[round(start_s * RATE_HZ) :], count * RATE_HZ // FPS), path


def move(pictures: Array, zoom_per_s: float, pan_px_per_s: float) -> None:
    for i, picture in enumerate(pictures):
        time_s = (i - len(pictures) / 2) / FPS
        matrix = cv2.getRotationMatrix2D((WIDTH / 2, HEIGHT / 2), 0, 1.15 + zoom_per_s * time_s)
        matrix[0, 2] += pan_px_per_s * time_s
        picture[:] = cv2.warpAffine(picture, matrix, (WIDTH, HEIGHT))


def shake(pictures: Array, rng: np.random.Generator) -> None:
    """A hand's sway below about 2 Hz, of 2 to 8 pixels each way and 0.1 to 0.4 degrees."""
    sway = gaussian_filter1d(rng.normal(size=(len(pictures), 3)), 4, axis=0)
    sway *= rng.uniform(2, 8) / sway.std(axis=0)
    for picture, (x, y, turn) in zip(pictures, sway, strict=True):
        matrix = cv2.getRotationMatrix2D((WIDTH / 2, HEIGHT / 2), turn / 20, 1.15)
        matrix[:, 2] += x, y
        picture[:] = cv2.warpAffine(picture, matrix, (WIDTH, HEIGHT))


def caption(pictures: Array) -> None:
    for picture in pictures:
        picture[300:345, 20:620], picture[12:52, 560:625] = (20, 40, 120), 235
        cv2.putText(picture, "LIVE", (565, 42), 0, 0.8, (200, 0, 0), 2)
        cv2.putText(picture, "A weekly talk on many subjects", (35, 333), 0, 1.05, (255,) * 3, 2)


def hand(picture: Array, x: float, y: float, size: float) -> None:
    for finger in range(5):
        tip = (int(x + size * 0.42 * (finger - 2)), int(y - size * (1.7 - 0.15 * abs(finger - 2))))
        for shade, thickness in (((120, 80, 60), 0.4), ((215, 160, 130), 0.33)):
            cv2.line(picture, (int(x), int(y + size / 2)), tip, shade, int(size * thickness))
    cv2.circle(picture, (int(x), int(y)), int(size * 0.8), (210, 155, 125), -1)


def face_place(picture: Array) -> Array:
    """Centre and width by OpenCV's own detector, which the product does not use."""
    detector = cv2.CascadeClassifier(cv2.data.haarcascades + "haarcascade_frontalface_default.xml")
    boxes = detector.detectMultiScale(picture, minSize=(80, 80))
    x, y, side, _ = max(boxes, key=lambda box: box[2], default=(240, 60, 160, 160))
    return np.array([x + side / 2, y + side * 0.65, side * 0.33])


def shot(
    kind: str, take: Callable, rng: np.random.Generator, unmoved: list
) -> tuple[Array, Array, Array]:
    """Pictures, sound, and which frames are spoiled. A pan or zoom adds its twin to `unmoved`."""
    pictures, sound, path = take()
    while kind in PARTLY_SPOILED and len(pictures) < 3.5 * FPS:
        pictures, sound, path = take()
    spoiled = np.full(len(pictures), kind in SPOILED)
    sign, length = rng.choice([-1, 1]), round(rng.uniform(0.5, 1.2) * FPS)
    if kind in SMOOTH:
        unmoved.append(pictures.copy())
        move(unmoved[-1], 0, 0)
    if kind.startswith("zoom"):
        move(pictures, sign * rng.uniform(0.015, 0.05), 0)
    elif kind.startswith("pan"):
        move(pictures, 0, sign * rng.uniform(4, 20))
    elif kind == "handheld":
        shake(pictures, rng)
    elif kind == "frozen":
        start = rng.integers(len(pictures) - length)
        pictures[start : start + length] = pictures[start]
        spoiled[start + 1 : start + length] = True
    elif kind == "title card":
        pictures[:] = (15, 25, 70)
        for picture in pictures:
            cv2.putText(picture, "Part two", (170, 190), 0, 2, (255,) * 3, 4)
    elif kind == "swapped sound":
        other = path
        while other == path:
            _, dubbed, other = take()
        sound = np.resize(dubbed, len(sound))
    elif kind in ("fade", "dissolve"):
        behind = np.zeros_like(pictures[:length]) if kind == "fade" else take()[0][:length]
        for i in range(length):
            share, at = (i + 1) / (length + 1), i if sign > 0 else -1 - i
            pictures[at] = cv2.addWeighted(pictures[at], share, behind[i * sign], 1 - share, 0)
            spoiled[at] = True
    elif kind == "hand":
        spoiled[-length:] = True
        x, y, size = face_place(pictures[-length])
        for i, picture in enumerate(pictures[-length:]):
            hand(picture, x + 8 * np.sin(i / 4), y, size)
    elif kind == "waving":
        for i, picture in enumerate(pictures):
            hand(picture, 75 + 40 * np.sin(i / 4), 270 + 30 * np.cos(i / 6), 40)
            hand(picture, 580 - 30 * np.sin(i / 5), 280, 40)
    elif kind == "moving background":
        scenery = cv2.GaussianBlur(rng.uniform(-900, 1100, (HEIGHT, WIDTH, 3)), (0, 0), 5)
        x, _, size = face_place(pictures[0])
        beside = np.abs(np.arange(WIDTH) - x) > 3 * size
        for i, picture in enumerate(pictures):
            picture[:, beside] = np.roll(scenery, i, axis=1).clip(0, 255)[:, beside]
    if kind.endswith("caption"):
        caption(pictures[len(pictures) // 2 if kind == "caption" else 0 :])
    return pictures, sound, spoiled


def splice(data: Path, video: Path, seed: int, unmoved: list) -> tuple[Array, Array, Array]:
    """Write the video. For each frame: its shot's number, its kind, and whether it is spoiled."""
    rng = np.random.default_rng(seed)
    names = ("grid-s1/*", "addresses/*-sentence-*", "addresses/*-sentence-*", "addresses/*-crop-*")
    clips = [sorted(data.glob(f"{name}.mp4")) for name in (*names, "addresses/hdtf-*")]
    kinds = rng.permutation((SPOILED + PARTLY_SPOILED + HARMLESS) * 2)
    sound, labels = np.zeros(len(kinds) * 8 * RATE_HZ, np.float32), []

    def frames() -> Iterator[Array]:
        for number, kind in enumerate(kinds):
            pictures, heard, spoiled = shot(kind, lambda: excerpt(clips, rng), rng, unmoved)
            start = len(labels) * RATE_HZ // FPS
            sound[start : start + len(heard)] = heard
            labels.extend((number, kind, bad) for bad in spoiled)
            yield from pictures

    write_video(video, frames(), FPS, sound, RATE_HZ)
    numbers, frame_kinds, spoiled = map(np.array, zip(*labels, strict=True))
    return numbers, frame_kinds, spoiled


def kept_frames(kept: list, offset_s: float, count: int) -> Array:
    middles_s = (np.arange(count) + 0.5) / FPS - offset_s
    return np.array([any(start <= at < end for start, end, *_ in kept) for at in middles_s])


def unharmed(tracked: Track, shots: list[Array], unmoved: list[Array], scratch: Path) -> Array:
    """The frames of those `shots` whose angles are like their twins'."""
    good = np.zeros(len(tracked.times_s), bool)
    for frames, pictures in zip(shots, unmoved, strict=True):
        write_video(scratch, pictures, FPS, np.zeros(1), RATE_HZ)
        twin = track(scratch)
        if (both := tracked.success[frames] & twin.success).any():
            true, seen = twin.rotation_rad[both], tracked.rotation_rad[frames][both]
            good[frames] = (seen - true).var(axis=0).sum() < 0.1**2 * true.var(axis=0).sum()
    return good


def account(target: str, kinds: Array, kept: Array, spoiled: Array) -> None:
    both = (kept & ~spoiled).sum()
    print(f"For the {target}:")
    print(f"  {both / kept.sum():.1%} of {kept.sum() / FPS:.0f} kept seconds are good")
    print(f"  {both / (~spoiled).sum():.1%} of {(~spoiled).sum() / FPS:.0f} good seconds are kept")
    faults = {"Spoiled seconds kept": kept & spoiled, "Good seconds lost": ~kept & ~spoiled}
    for title, frames in faults.items():
        counts = Counter(kinds[frames]).most_common()
        print(f"  {title}:", ", ".join(f"{kind} {n / FPS:.1f}" for kind, n in counts))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--seeds", type=int, nargs="+", default=[41, 42, 43, 44, 45, 46])
    arguments = parser.parse_args()
    frames, crossed = [], []
    for seed in arguments.seeds:
        with tempfile.TemporaryDirectory() as scratch:
            video = Path(scratch, "spliced.mp4")
            unmoved: list[Array] = []
            numbers, kinds, spoiled = splice(arguments.data, video, seed, unmoved)
            found = spans(video, tracked := track(video))
            moved = np.unique(numbers[np.isin(kinds, SMOOTH)])
            shots = [np.flatnonzero(numbers == number) for number in moved]
            mended = unharmed(tracked, shots, unmoved, Path(scratch, "twin.mp4"))
        head, face = found.kept, found.kept + found.face_only
        kept = [kept_frames(own, found.offset_s, len(kinds)) for own in (head, face)]
        frames.append((kinds, spoiled, mended, *kept))
        for cut_s in (np.flatnonzero(np.diff(numbers)) + 1) / FPS - found.offset_s:
            crossed.append(any(start + 0.05 < cut_s < end - 0.05 for start, end, *_ in face))
    kinds, spoiled, mended, for_head, for_face = map(np.concatenate, zip(*frames, strict=True))
    account("head", kinds, for_head, spoiled & ~mended)
    account("head, if every move spoils it", kinds, for_head, spoiled)
    account("face", kinds, for_face, spoiled & ~np.isin(kinds, MOVING))
    print(f"{sum(crossed)} of {len(crossed)} cuts lie within a kept span")


if __name__ == "__main__":
    main()
