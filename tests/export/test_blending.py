import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from talkmotion.motion.animation import Animation
from talkmotion.motion.visemes import VISEMES
from talkmotion.rigs.retarget import visemes_for


def shown(spoken, fps=30, **weights):
    visemes = {name: 1.0 * (np.array(spoken) == name) for name in VISEMES}
    tracks = {name: np.full(len(spoken), value) for name, value in weights.items()}
    return visemes_for(Animation(fps, np.zeros((len(spoken), 3)), tracks, visemes), VISEMES, True)


@settings(deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.sampled_from(VISEMES), st.integers(2, 5)), min_size=1, max_size=12))
def test_shapes_ease_and_the_lips_still_close(held):
    spoken = np.repeat(*zip(*held, strict=True))
    weights = shown(spoken, jawOpen=0.4)
    table = np.array(list(weights.values()))
    np.testing.assert_allclose(table.sum(axis=0), 1)
    assert table.min() >= 0 and (weights["PP"][spoken == "PP"] == 1).all()
    assert np.abs(np.diff(table)).max() <= 0.7


@pytest.mark.parametrize(("viseme", "closed"), [("U", 0), ("FF", 0), ("PP", 1)])
def test_lips_without_a_gap_close_only_where_the_model_says_so(viseme, closed):
    assert shown([viseme] * 5, jawOpen=0.1, mouthClose=0.1)["PP"][2] == closed


def test_rounding_starts_during_the_s_of_soon_and_not_during_a_vowel():
    assert shown(["SS"] * 20 + ["U"] * 20, 100)["U"][13] > 0.4
    assert shown(["aa"] * 20 + ["U"] * 20, 100)["U"][13] < 0.02


def test_a_vowel_is_as_strong_as_the_mouth_is_open():
    assert shown(["aa"], jawOpen=0.1)["aa"] < 0.7 < 0.99 < shown(["aa"], jawOpen=0.5)["aa"]
