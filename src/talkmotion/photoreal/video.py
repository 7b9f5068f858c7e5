"""Photo-real video from appearance vectors. Each frame, and the file, says that it is synthetic."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from talkmotion.arrays import Array, Frames, Sound
from talkmotion.clock import FRAME_RATE_HZ
from talkmotion.errors import TalkmotionError
from talkmotion.media.encode import write_video
from talkmotion.motion.about import About
from talkmotion.photoreal.background import Background
from talkmotion.photoreal.model import AppearanceModel
from talkmotion.photoreal.stitch import Stitcher
from talkmotion.progress import with_progress

METADATA = {
    "title": "Synthetic video",
    "comment": "Synthetic video: talkmotion generated the lower face. It is not a recording of "
    "this person saying these words.",
}
_MARK = "SYNTHETIC VIDEO"
_CRF = 20


def photoreal_frames(about: About, appearance: Frames, fps: float) -> Iterator[Array]:
    """uint8 RGB frames of the speaker, for as long as the vectors last at 100 a second.

    The mark is a band above the picture, where it covers nothing and no player's controls cover it.
    """
    model, background = AppearanceModel.of(about.arrays), Background.of(about.arrays)
    if not 0 < fps < np.inf:
        raise TalkmotionError(f"The frame rate is {fps}. Give a positive one.")
    if appearance.ndim != 2 or appearance.shape[1] != len(model.deviations):
        raise TalkmotionError(
            f"Cannot draw appearance of shape {appearance.shape}. Give (frames, "
            f"{len(model.deviations)}), as predicted by the same model."
        )
    return _frames(Stitcher(model, background), _mark(background.picture(0)), appearance, fps)


def write_photoreal(
    path: Path, about: About, appearance: Frames, fps: float, sound: Sound, sample_rate_hz: int
) -> None:
    """An MP4 file of `photoreal_frames` with the sound."""
    frames = photoreal_frames(about, appearance, fps)
    write_video(path, frames, fps, sound, sample_rate_hz, _CRF, METADATA)


def _frames(stitcher: Stitcher, mark: Array, appearance: Frames, fps: float) -> Iterator[Array]:
    last = len(appearance) - 1
    count = int(np.ceil(len(appearance) * fps / FRAME_RATE_HZ - 1e-9))
    for index in with_progress(range(count), "Drawing", count):
        row, share = divmod(index * FRAME_RATE_HZ / fps, 1)
        before, after = appearance[[min(int(row), last), min(int(row) + 1, last)]]
        if not np.isfinite([before, after]).all():
            raise TalkmotionError(
                f"The appearance at {index / fps:.2f} s is not a number. Train the model again."
            )
        yield np.vstack([mark, stitcher.frame(before + share * (after - before), index / fps)])


def _mark(picture: Array) -> Array:
    width = picture.shape[1]
    height = 2 * max(width // 26, 6)
    band = Image.new("RGB", (width, height), "#b3261e")
    font = ImageFont.load_default(0.7 * height)
    ImageDraw.Draw(band).text((width / 2, height / 2), _MARK, "white", font, anchor="mm")
    return np.asarray(band)
