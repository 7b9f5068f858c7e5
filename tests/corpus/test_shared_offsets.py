from pathlib import Path

import numpy as np
import pytest

from talkmotion.corpus.shared_offsets import shared_offsets
from talkmotion.corpus.sync import Evidence
from talkmotion.source import Source

LAGS = np.arange(-50, 51)


def heard(lag, speech_s):
    return Evidence(LAGS, 0.5 * speech_s * np.exp(-(((LAGS - lag) / 4) ** 2)), speech_s)


def shared(parts):
    sources = [Source(name, Path(name)) for name in parts]
    return shared_offsets(sources, {name: heard(*own) for name, own in parts.items()})


@pytest.mark.parametrize("names", [("t_000", "t_001"), ("t 1", "t (2)"), ("t_0.5_9", "t_12_15.5")])
def test_a_short_part_takes_its_recordings_offset(names):
    long, short = (f"{name}.mp4" for name in names)
    assert shared({long: (20, 30), short: (19, 2), "other_1.mp4": (20, 2)}) == {short: 0.2}


def test_parts_that_are_each_too_short_are_sure_together():
    assert shared({f"t{n}.mp4": (-12, 3) for n in range(3)}) == {
        f"t{n}.mp4": -0.12 for n in range(3)
    }


def test_nothing_is_shared_among_namesakes_that_disagree():
    assert not shared({"t1.mp4": (20, 90), "t2.mp4": (0, 20), "t3.mp4": (20, 2)})
    assert not shared({"t1.mp4": (20, 90), "t2.mp4": (-20, 4)})
