"""Write pictures and sound as an MP4 file that any browser plays."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import chain
from pathlib import Path

import av
import numpy as np
from av.audio.stream import AudioStream
from av.container import OutputContainer
from av.video.stream import VideoStream

from talkmotion.arrays import Array, Sound
from talkmotion.compiled import compiled
from talkmotion.errors import TalkmotionError
from talkmotion.storage import atomic

# For each channel, and twice that for sound with a wider band than speech needs.
_AAC_BITS_PER_S, _SPEECH_RATE_HZ = 64_000, 24_000
# OpenCV converts RGB by BT.601; untagged, players guess BT.709 and shift the colours.
_BT601, _LIMITED_RANGE = 6, 1


def write_video(
    path: Path,
    frames: Iterable[Array],
    fps: float,
    sound: Sound,
    sample_rate_hz: int,
    crf: int = 23,
    metadata: Mapping[str, str] | None = None,
) -> None:
    """Encode (height, width, 3) uint8 RGB frames as H.264, and the sound as AAC.

    Frame i is shown at i / fps seconds of the sound, which is cut or padded to the pictures'
    length. It is mono, or stereo if its `shape` is (samples, 2). Frames are taken
    one at a time and sound a slice at a time, and the same input gives the same bytes. MP4 keeps
    only FFmpeg's standard `metadata` keys, such as title and comment.
    """
    pictures = iter(frames)
    first = next(pictures, None)
    if first is None:
        raise TalkmotionError(f"{path}: there are no frames to write. Give at least one.")
    if not fps > 0:
        raise TalkmotionError(f"{path}: the frame rate is {fps}. Give a positive one.")
    rate = Fraction(fps).limit_denominator(1001)
    try:
        with (
            atomic(path) as scratch,
            av.open(str(scratch), "w", "mp4", options={"movflags": "+faststart"}) as container,
        ):
            container.metadata.update(metadata or {})
            video = _video_stream(container, first, rate, crf)
            audio = _audio_stream(container, sound, sample_rate_hz)
            for index, picture in enumerate(chain([first], pictures)):
                _check(path, picture, first)
                planes = _yuv420(np.ascontiguousarray(picture))
                frame = av.VideoFrame.from_ndarray(planes, format="yuv420p")
                frame.pts, frame.time_base = index, 1 / rate
                container.mux(video.encode(frame))
                start, stop = (round(i * sample_rate_hz / rate) for i in (index, index + 1))
                _write_sound(container, audio, sound, start, stop)
            container.mux(video.encode(None))
            container.mux(audio.encode(None))
    except (av.FFmpegError, OSError) as error:
        raise TalkmotionError(
            f"{path}: cannot write the video ({error}). Check that the folder is writable and has "
            f"room, and that AAC allows a sample rate of {sample_rate_hz} Hz."
        ) from error


@compiled()
def _yuv420(rgb: Array) -> Array:
    """The picture's planes by BT.601. FFmpeg's own conversion takes longer than the encoding."""
    rows, columns, _ = rgb.shape
    planes = np.empty(rows * columns * 3 // 2, np.uint8)
    for y in range(rows):
        for x in range(columns):
            r, g, b = int(rgb[y, x, 0]), int(rgb[y, x, 1]), int(rgb[y, x, 2])
            planes[y * columns + x] = (269484 * r + 528482 * g + 102760 * b + (33 << 19)) >> 20
            if not (x | y) & 1:
                u = rows * columns + y * columns // 4 + x // 2
                v = u + rows * columns // 4
                planes[u] = (460324 * b - 155188 * r - 305135 * g + (257 << 19)) >> 20
                planes[v] = (460324 * r - 385875 * g - 74448 * b + (257 << 19)) >> 20
    return planes.reshape(-1, columns)


def _video_stream(
    container: OutputContainer, first: Array, rate: Fraction, crf: int
) -> VideoStream:
    # Without the last, what x264 finds in fresh memory changes the pictures on some CPUs.
    options = {"crf": str(crf), "preset": "veryfast", "x264-params": "cpu-independent=1"}
    stream = container.add_stream("libx264", rate=rate, options=options)
    assert isinstance(stream, VideoStream)
    stream.height, stream.width = first.shape[:2]
    stream.pix_fmt = "yuv420p"
    stream.codec_context.thread_count = 1
    stream.codec_context.colorspace = _BT601
    stream.codec_context.color_range = _LIMITED_RANGE
    return stream


def _audio_stream(container: OutputContainer, sound: Sound, rate_hz: int) -> AudioStream:
    stereo = getattr(sound, "shape", ())[1:] == (2,)
    stream = container.add_stream("aac", rate=rate_hz, layout="stereo" if stereo else "mono")
    stream.bit_rate = _AAC_BITS_PER_S * stream.channels * (2 if rate_hz > _SPEECH_RATE_HZ else 1)
    return stream


def _check(path: Path, picture: Array, first: Array) -> None:
    height, width = first.shape[:2]
    if picture.shape != (height, width, 3) or picture.dtype != np.uint8 or height % 2 or width % 2:
        raise TalkmotionError(
            f"{path}: cannot encode a {picture.dtype} frame of shape {picture.shape}. Give uint8 "
            "RGB frames of one size, with an even width and height."
        )


def _write_sound(
    container: OutputContainer, stream: AudioStream, sound: Sound, start: int, stop: int
) -> None:
    piece = np.zeros((stream.channels, stop - start), np.float32)
    heard = sound[start:stop]
    piece[:, : len(heard)] = np.transpose(heard)
    frame = av.AudioFrame.from_ndarray(piece, format="fltp", layout=stream.layout.name)
    frame.sample_rate, frame.pts, frame.time_base = stream.rate, start, Fraction(1, stream.rate)
    container.mux(stream.encode(frame))
