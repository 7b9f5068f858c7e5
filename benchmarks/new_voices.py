"""Lips and nods on eight speakers of HDTF that took no part in training or tuning.

    python benchmarks/new_voices.py HDTF MODEL... [--hard MODEL] [--head MODEL] [--meshes FOLDER]

They are the test clips of resources/configs/general.csv. --hard adds worse sound, short lines,
streaming and chance, and --head the nods and the spread of the head.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import soundfile
from lip_scores import Real, correlation, head_powers, lip_scores, opening_and_width, summary
from scipy.signal import resample_poly

from talkmotion.animate import Animator
from talkmotion.clock import FRAME_RATE_HZ, SAMPLE_RATE_HZ
from talkmotion.media.decode import read_sound
from talkmotion.motion.animation import Animation, joined
from talkmotion.speech.activity import speech_level_db

HELD_OUT = (
    ["RD_Radio11_000"],
    ["RD_Radio22_000"],
    ["RD_Radio46_000", "RD_Radio9_000"],
    ["WDA_JoeKennedy_000"],
    [f"WRA_BobGoodlatte0_00{part}" for part in range(4)],
    ["WRA_DeanHeller_000"],
    ["WRA_JoePitts_000"],
    ["WRA_ShelleyMooreCapito1_000", "WRA_ShelleyMooreCapito1_001"],
)
"""The clips of each speaker."""
NAMES = [name for clips in HELD_OUT for name in clips]
FPS, TAKES = 60, 16


def from_file(animator, sound, rate_hz=SAMPLE_RATE_HZ):
    with tempfile.TemporaryDirectory() as scratch:
        soundfile.write(path := Path(scratch, "speech.wav"), sound.clip(-1, 1), rate_hz, "PCM_16")
        return animator.animate(path, fps=FPS)


def streamed(animator, sound):
    stream = animator.stream(fps=FPS)
    return joined([stream.feed(sound), stream.finish()])


def in_lines(animator, sound):
    lines = np.split(sound, range(2 * SAMPLE_RATE_HZ, len(sound), 2 * SAMPLE_RATE_HZ))
    return joined(animator.animate(line, fps=FPS) for line in lines)


def in_noise(animator, sound):
    noise = np.random.default_rng(0).normal(0, sound.std() / 10 ** (15 / 20), len(sound))
    return from_file(animator, sound + noise)


def by_loudness(sound):
    amplitude = 10 ** (speech_level_db(sound) / 20)
    return Animation(FRAME_RATE_HZ, np.zeros((len(amplitude), 3)), {"jawOpen": amplitude})


HARD = {
    "streamed": streamed,
    "at 8 kHz": lambda animator, sound: from_file(animator, resample_poly(sound, 1, 2), 8000),
    "20 dB quieter": lambda animator, sound: from_file(animator, sound / 10),
    "in white noise at 15 dB SNR": in_noise,
    "in lines of 2 s": in_lines,
}


def show(label, reals, takes):
    pairs = zip(reals, takes, strict=True)
    scores = [lip_scores(real, take.times_s, *opening_and_width(take)) for real, take in pairs]
    print(f"{label}: {summary(scores)}", flush=True)
    return scores


def for_others(sounds):
    """For each clip the sound of one by another speaker, repeated until it is as long."""
    half = len(sounds) // 2
    return [np.resize(sounds[index - half], len(own)) for index, own in enumerate(sounds)]


def tracked_powers(video, folder):
    """By talkmotion's tracker, since the mesh's pose shakes even where the head is still."""
    if not (path := folder / f"{video.stem}.csv").exists():
        subprocess.run([sys.executable, "-m", "talkmotion", "track", video, "-o", path], check=True)
    rows = pd.read_csv(path, skipinitialspace=True).query("success == 1")
    head_deg = np.degrees(rows[["pose_Rx", "pose_Ry", "pose_Rz"]].to_numpy())
    return head_powers(head_deg, 1 / rows["timestamp"].diff().median())


def show_head(animator, reals, sounds, lags_s, tracked):
    """The lag is the one that the lips gave."""
    own, chance, meshed, made = [], [], [], []
    for real, sound, lag_s in zip(reals, sounds, lags_s, strict=True):
        takes = [animator.animate(sound, seed, FPS) for seed in range(TAKES)]
        mean = np.mean([take.rotation_rad[:, 0] for take in takes], axis=0)
        pitch = np.interp(real.times_s + lag_s, takes[0].times_s, mean)
        own.append(correlation(pitch, real.head_deg[:, 0]))
        chance.append(correlation(np.roll(pitch, len(pitch) // 2), real.head_deg[:, 0]))
        meshed.append(head_powers(real.head_deg, 1 / np.median(np.diff(real.times_s))))
        made.append(np.mean([head_powers(np.degrees(t.rotation_rad), FPS) for t in takes], 0))
    error = np.std(own, ddof=1) / np.sqrt(len(reals))
    print(
        f"  mean of {TAKES} takes: pitch r {np.mean(own):.3f} ± {error:.3f}, "
        f"chance {np.mean(chance):.3f}"
    )
    take = np.sum(made, axis=2)
    for name, real in (("the mesh", np.sum(meshed, axis=2)), ("the tracker", np.sum(tracked, 2))):
        pooled, median = np.sqrt(take.sum(0) / real.sum(0)), np.median(np.sqrt(take / real), axis=0)
        print(f"  one take's spread of angle and velocity, over the real ones by {name}:")
        print(f"    {pooled.round(2)} in all clips, {median.round(2)} in the median clip")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("hdtf", type=Path)
    parser.add_argument("models", nargs="*", type=Path)
    parser.add_argument("--hard", type=Path)
    parser.add_argument("--head", type=Path)
    parser.add_argument("--meshes", type=Path, default=Path("results/meshes"))
    options = parser.parse_args()
    videos = [options.hdtf / f"{name}.mp4" for name in NAMES]
    reals, sounds = [Real.of(v, options.meshes) for v in videos], [read_sound(v) for v in videos]
    print(f"{len(videos)} clips, {sum(map(len, sounds)) / SAMPLE_RATE_HZ:.0f} s")
    show("Loudness", reals, map(by_loudness, sounds))
    for path in dict.fromkeys([*options.models, *filter(None, [options.hard, options.head])]):
        animator = Animator.load(path)
        scores = show(path, reals, [from_file(animator, sound) for sound in sounds])
        if path == options.hard:
            others = [from_file(animator, sound) for sound in for_others(sounds)]
            show("  chance: another's sound", reals, others)
            for label, made in HARD.items():
                show(f"  {label}", reals, [made(animator, sound) for sound in sounds])
        if path == options.head:
            tracked = [tracked_powers(video, options.meshes) for video in videos]
            show_head(animator, reals, sounds, [score["lag_s"] for score in scores], tracked)


if __name__ == "__main__":
    main()
