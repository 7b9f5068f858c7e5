"""Track the photo-real video of a run, and print how well its lips follow the real ones."""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
from footage import track

from talkmotion.clock import FRAME_RATE_HZ, SAMPLE_RATE_HZ
from talkmotion.corpus.manifest import Corpus
from talkmotion.models.trained import Trained
from talkmotion.motion import track_files
from talkmotion.motion.about import load_about
from talkmotion.motion.track import Track
from talkmotion.photoreal.fidelity import rebuild, summary
from talkmotion.photoreal.footage import evenly, shots_of
from talkmotion.photoreal.model import AppearanceModel
from talkmotion.photoreal.video import write_photoreal
from talkmotion.protocols.dataset import dataset_path, load_clips
from talkmotion.targets.base import Material

FPS = 25
STEP = FRAME_RATE_HZ // FPS


def real_opening(material, clip):
    """The height of the lips at each frame of the video that is made for the clip."""
    tracked = Track.load(material.folder(clip.source) / track_files.TRACK)
    height = tracked.picture.mouth[:, 0]
    known, times_s = ~np.isnan(height), material.times_s(clip)
    shown_s = times_s[: len(times_s) // STEP * STEP : STEP]
    return np.interp(shown_s, tracked.times_s[known], height[known])


def retracked_openings(about, clips):
    """All clips go into one video, so that they meet every part of the background."""
    whole = [clip[: len(clip) // STEP * STEP] for clip in clips]
    with tempfile.TemporaryDirectory() as folder:
        video, start_s = Path(folder, "photoreal.mp4"), time.process_time()
        write_photoreal(video, about, np.concatenate(whole), FPS, np.zeros(1), SAMPLE_RATE_HZ)
        cpu_s = time.process_time() - start_s
        height = track(video).picture.mouth[:, 0]
    print(f"{len(height)} frames at {1000 * cpu_s / len(height):.1f} ms of CPU each;", end=" ")
    print(f"the tracker found no face in {np.isnan(height).sum()}")
    return np.split(height, np.cumsum([len(clip) // STEP for clip in whole])[:-1])


def correlation(pairs):
    """Over all frames together, with nothing centred or shifted clip by clip."""
    both = np.hstack([[x[: len(y)], y[: len(x)]] for x, y in pairs])
    return np.corrcoef(both[:, ~np.isnan(both).any(axis=0)])[0, 1]


def lips(made, real):
    pairs, rng = list(zip(made, real, strict=True)), np.random.default_rng(0)
    draws = rng.integers(len(pairs), size=(1000, len(pairs)))
    low, high = np.percentile([correlation(pairs[i] for i in draw) for draw in draws], [2.5, 97.5])
    others = [real[k:] + real[:k] for k in 1 + evenly(len(real) - 1, 10)]
    chance = np.mean([correlation(zip(made, other, strict=True)) for other in others])
    spread = np.nanstd(np.concatenate(made)) / np.concatenate(real).std()
    return (
        f"Lip opening on {len(pairs)} clips: r = {correlation(pairs):.3f} ({low:.3f} to "
        f"{high:.3f}), {chance:.3f} against other clips; {spread:.2f} times the real spread"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path)
    parser.add_argument("--run", default="fan2015_fbb128", help='"true" draws the real vectors')
    parser.add_argument("--videos", type=Path, help="the corpus's folder, for the rebuilding error")
    parser.add_argument("--split", default="test", choices=["validation", "test"])
    parser.add_argument("--clips", type=int, default=1000, help="at most so many, evenly spread")
    given = parser.parse_args()
    corpus, data = Corpus.load(given.results / "corpus/corpus.json"), given.results / "data"
    folder = given.videos or given.results / "demo"
    videos = {name: folder / name for name in corpus.recordings if (folder / name).is_file()}
    material, clips = Material(corpus, given.results / "tracks", videos), corpus.split(given.split)
    about = load_about(data, "appearance")
    inputs = true = load_clips(dataset_path(data, "appearance", given.split))
    if given.run != "true":
        trained = Trained.load(given.results / "runs" / given.run / "seed0/model.npz")
        about, inputs = trained.about, load_clips(dataset_path(data, trained.features, given.split))
    usable = [i for i in range(len(clips)) if len(true[i]) and len(inputs[i])]
    chosen = [usable[i] for i in evenly(len(usable), given.clips)]
    faces = [true[i] if given.run == "true" else trained.predict(inputs[i]) for i in chosen]
    real = [real_opening(material, clips[i]) for i in chosen]
    print(lips(retracked_openings(about, faces), real))
    if shots := shots_of(material, [clips[i] for i in chosen]):
        model, target = AppearanceModel.of(about.arrays), {clips[i].name: true[i] for i in chosen}
        print(summary(list(rebuild(model, material, shots, target)), given.split))
    else:
        print("Give --videos for the error of the rebuilt frames.")


if __name__ == "__main__":
    main()
