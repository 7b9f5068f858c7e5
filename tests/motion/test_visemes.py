import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from talkmotion.demo.visemes import weights_from_phones
from talkmotion.motion.visemes import VISEME_OF_PHONE, VISEMES, visemes_from_weights
from talkmotion.rigs.rig_map import WEIGHTS
from talkmotion.speech.pronounce import Phone


def shares_of(**weights):
    shares = visemes_from_weights({name: np.array([w]) for name, w in weights.items()}, 1)
    return {name: share[0] for name, share in shares.items() if share[0]}


@pytest.mark.parametrize(
    "phone",
    [
        "P",
        "M",
        "F",
        "TH",
        "T",
        "K",
        "SH",
        "S",
        "L",
        "R",
        "W",
        "AA",
        "AH",
        "AO",
        "EH",
        "IH",
        "IY",
        "UH",
        "UW",
    ],
)
def test_a_phone_shows_as_its_own_viseme(phone):
    phones = [Phone("IH", 0, 0.15), Phone(phone, 0.15, 0.25, True), Phone("IH", 0.25, 0.4)]
    shares = visemes_from_weights(weights_from_phones(phones, np.array([0.2])), 1)
    assert max(shares, key=lambda name: shares[name][0]) == VISEME_OF_PHONE[phone]


@pytest.mark.parametrize(
    "weights",
    [
        {"jawOpen": 0.5, "mouthClose": 0.5},
        {"jawOpen": 0.03, "mouthClose": 0.03, "mouthPucker": 0.7},
        {"jawOpen": 0.2, "mouthClose": 0.3, "mouthRollLower": 0.8, "mouthRollUpper": 0.7},
        {"mouthPressLeft": 0.5, "mouthPressRight": 0.5, "mouthStretchLeft": 0.4},
    ],
)
def test_sealed_lips_are_nothing_but_pp(weights):
    assert shares_of(**weights) == {"PP": 1}


def test_a_resting_face_is_silent_and_the_vowel_grows_with_the_gap():
    twitches = {"mouthPucker": 0.1, "mouthRollLower": 0.1, "mouthPressLeft": 0.2}
    assert (
        shares_of() == shares_of(mouthSmileLeft=1, mouthStretchLeft=0.3, **twitches) == {"sil": 1}
    )
    assert shares_of(jawOpen=0.35, mouthClose=0.1) == pytest.approx({"aa": 0.5, "sil": 0.5})


@given(st.dictionaries(st.sampled_from(WEIGHTS), st.floats(-1, 2)))
def test_shares_are_never_negative_and_sum_to_one(weights):
    shares = shares_of(**weights)
    assert set(shares) <= set(VISEMES) and min(shares.values()) > -1e-12
    assert sum(shares.values()) == pytest.approx(1)
