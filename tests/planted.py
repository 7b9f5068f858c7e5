"""A made-up corpus of sound and tracked motion, whose relation is known."""

import numpy as np
import soundfile
from scipy.ndimage import gaussian_filter1d

from talkmotion.export.formats import export
from talkmotion.motion.animation import Animation

RATE_HZ = 16_000
MOTION_HZ = 50


def smooth_noise(random, frames, width, columns=3):
    noise = gaussian_filter1d(random.normal(size=(frames + 200, columns)), width, axis=0)[100:-100]
    return noise / noise.std(axis=0)


def babble(seed, seconds):
    """Syllables of a buzzing voice, and its loudness, pitch and brightness at 100 Hz."""
    random, frames = np.random.default_rng(seed), round(100 * seconds)
    loudness, position = np.zeros(frames + 40), 0
    while position < frames:
        length = random.integers(12, 30)
        loudness[position : position + length] = np.hanning(length) * random.uniform(0.2, 1)
        position += length + random.integers(0, 8)
    pitch, brightness = smooth_noise(random, frames, 15, 2).T
    times = np.arange(frames * RATE_HZ // 100) * 100 / RATE_HZ
    gain, f0, tilt = (
        np.interp(times, np.arange(frames), values)
        for values in (loudness[:frames], 140 * np.exp(0.15 * pitch), 1.2 - 0.3 * brightness)
    )
    phase = 2 * np.pi * np.cumsum(f0) / RATE_HZ
    voice = sum(np.sin(k * phase) * k**-tilt for k in range(1, 20))
    sound = 0.1 * gain * voice + 0.001 * random.normal(size=len(times))
    stress = gaussian_filter1d(loudness[:frames], 5)
    return sound, np.column_stack([(stress - stress.mean()) / stress.std(), pitch, brightness])


def write_source(folder, stem, seed, seconds=4.0, related=True):
    """Writes stem.wav and stem.csv. Unrelated motion follows another clip's speech."""
    folder.mkdir(parents=True, exist_ok=True)
    sound, prosody = babble(seed, seconds)
    if not related:
        prosody = babble(seed + 10_000, seconds)[1]
    wander = smooth_noise(np.random.default_rng([seed, 1]), len(prosody), 20)
    angles = np.radians(2 * prosody + wander)[:: 100 // MOTION_HZ]
    frames = np.arange(len(angles))
    place = [0, 0, 500] + 100 * angles
    table = np.column_stack(
        [frames + 1, frames / MOTION_HZ, np.ones((len(frames), 2)), place, angles]
    )
    header = "frame,timestamp,confidence,success,pose_Tx,pose_Ty,pose_Tz,pose_Rx,pose_Ry,pose_Rz"
    with (folder / f"{stem}.csv").open("w") as file:
        np.savetxt(file, table, "%.6g", ",", header=header, comments="")
    soundfile.write(folder / f"{stem}.wav", sound, RATE_HZ)


def write_corpus(folder, count, related=True):
    for seed in range(count):
        write_source(folder, f"take{seed:02}", seed, related=related)
    return folder


def write_take(folder, stem, seed, head=True, seconds=4.0):
    """Writes stem.wav and a Live Link Face stem.csv, whose jaw and head follow the sound."""
    folder.mkdir(parents=True, exist_ok=True)
    sound, prosody = babble(seed, seconds)
    prosody = prosody[np.arange(round(60 * seconds)) * 100 // 60]
    weights = {"jawOpen": np.clip(0.3 + 0.15 * prosody[:, 0], 0, 1)}
    export(folder / f"{stem}.csv", Animation(60, np.radians(2 * prosody) * head, weights))
    soundfile.write(folder / f"{stem}.wav", sound, RATE_HZ)
