"""Small videos of the rendered head, whose every motion and sound is known."""

import subprocess
import tempfile
from functools import cache
from pathlib import Path

import imageio_ffmpeg
import numpy as np

from talkmotion.avatar.render import OPENFACE_DISTANCE_MM, Camera, Renderer
from talkmotion.corpus.segment import SegmentSettings, segment
from talkmotion.media.decode import read_sound
from talkmotion.media.encode import write_video
from talkmotion.source import Source
from talkmotion.speech.activity import voice_activity
from talkmotion.vision.settings import TrackSettings
from talkmotion.vision.tracker import track_source

FPS, RATE_HZ, WIDTH, HEIGHT = 25, 16_000, 320, 240
H264 = "-c:v libx264 -preset ultrafast -crf 16"


def ffmpeg(*arguments):
    """Strings are split at spaces; paths stay whole."""
    words = [word for it in arguments for word in (it.split() if isinstance(it, str) else [it])]
    program = [imageio_ffmpeg.get_ffmpeg_exe(), "-y", "-nostdin", "-v", "error"]
    subprocess.run([*program, *words], check=True)


def syllables(duration_s, seed):
    """How open the mouth is, as a function of time, for syllables of uneven length."""
    rng = np.random.default_rng(seed)
    edges_s = np.cumsum(rng.uniform(0.14, 0.38, int(duration_s * 8) + 16)) - 2
    return lambda times_s: np.sin(np.pi * np.interp(times_s, edges_s, np.arange(len(edges_s)))) ** 2


def babble(opening, duration_s):
    """A buzz that is loud when the mouth is open."""
    times_s = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ
    buzz = sum(np.sin(2 * np.pi * 130 * k * times_s) / k for k in range(1, 28))
    return (0.2 * buzz * (opening(times_s) ** 2 + 0.003)).astype(np.float32)


def sway(times_s):
    """Pitch, yaw and roll in radians."""
    return np.radians([5, 8, 4]) * np.sin(
        2 * np.pi * np.outer(times_s, [0.9, 0.45, 0.6]) + [0, 1, 2]
    )


def frames(rotations_rad, openings, backdrop="study"):
    renderer = Renderer(WIDTH, HEIGHT)
    camera = Camera(backdrop=backdrop, distance_mm=OPENFACE_DISTANCE_MM)
    return np.array(
        [
            renderer.render(rotation, weights={"jawOpen": 0.6 * opening}, camera=camera)
            for rotation, opening in zip(rotations_rad, openings, strict=True)
        ]
    )


@cache
def _talk(duration_s, seed, backdrop):
    times_s, opening = np.arange(duration_s * FPS) / FPS, syllables(duration_s, seed)
    return frames(sway(times_s + seed), opening(times_s), backdrop), babble(opening, duration_s)


def talk(duration_s=4, seed=0, backdrop="study"):
    """Pictures and sound of a swaying, babbling head."""
    return tuple(part.copy() for part in _talk(duration_s, seed, backdrop))


def film(path, pictures, sound=(0,)):
    write_video(path, pictures, FPS, np.asarray(sound), RATE_HZ, crf=18)
    return path


def follow(video, **wishes):
    """The track and the segmentation of a video, given the fields of its `Source`."""
    source = Source(video.name, video, **wishes)
    with tempfile.TemporaryDirectory() as folder:
        track = track_source(source, Path(folder), TrackSettings())
        sound = read_sound(Path(folder, "audio.wav"))
    return track, segment(source, track, sound, voice_activity(sound), SegmentSettings())


def verdict(found, time_s):
    spans = [*found.rejected, *((start, end, "kept") for start, end in found.kept)]
    (reason,) = (reason for start, end, reason in spans if start <= time_s < end)
    return reason
