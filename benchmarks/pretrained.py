"""What wav2vec 2.0 adds to the modern model, on a subset of a results folder.

It needs the extra `pretrained`. The first clips of each split are taken.
"""

import sys
import time
from pathlib import Path

import numpy as np

from talkmotion.clock import FRAME_RATE_HZ
from talkmotion.config import load_config
from talkmotion.corpus.manifest import Corpus
from talkmotion.corpus.sound import clip_speech
from talkmotion.evaluation.pairs import Pair
from talkmotion.evaluation.scores import interval, score
from talkmotion.models.base import Examples, TrainingData
from talkmotion.models.modern import Modern
from talkmotion.protocols.dataset import dataset_path, load_clips
from talkmotion.speech.feature_sets import extract
from talkmotion.speech.spectral import BANDS

CLIPS = {"train": 80, "validation": 12, "test": 40}
SCORES = ("r_jaw_open", "r_lips")


def examples(results, split):
    corpus, count = Corpus.load(results / "corpus" / "corpus.json"), CLIPS[split]
    speech = clip_speech(corpus, corpus.split(split)[:count], results / "tracks")
    motion = load_clips(dataset_path(results / "data", "performance", split))[:count]
    features = [extract("fbank_wav2vec2", clip) for clip in speech]
    return Examples(features, motion, [np.ones(len(clip), bool) for clip in motion])


def scored(splits, columns):
    train, validation, test = (
        Examples([clip[:, :columns] for clip in part.features], part.motion, part.counted)
        for part in splits
    )
    model = Modern(load_config()["models"]["modern"], columns, train.motion[0].shape[1])
    model.fit(TrainingData(train, validation, np.zeros(columns)), 0, "cpu")
    clips = zip(test.features, test.motion, test.counted, strict=True)
    pairs = [Pair(model.predict(x)[:, 3:], y[:, 3:], every, every) for x, y, every in clips]
    return score([pairs], SCORES, 1000, 1)


def main(results):
    start = time.process_time()
    splits = [examples(results, split) for split in CLIPS]
    lengths_s = [sum(map(len, part.motion)) / FRAME_RATE_HZ for part in splits]
    print(f"{np.round(lengths_s)} s of sound, analysed in {time.process_time() - start:.0f} CPU s")
    plain, deep = (scored(splits, columns) for columns in (BANDS, splits[0].features[0].shape[1]))
    for name in SCORES:
        gain = deep[name].value - plain[name].value
        low, high = interval(gain, deep[name].errors - plain[name].errors)
        values = f"{plain[name].value:.3f} without, {deep[name].value:.3f} with"
        print(f"{name}: {values}, gain {gain:.3f} ({low:.3f} to {high:.3f})")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
