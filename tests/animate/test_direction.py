from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from known_models import MODERN
from planted import babble, smooth_noise
from scipy.signal import find_peaks

from talkmotion.animate import Animation, Animator, Direction, Idle
from talkmotion.animate.direction import Director
from talkmotion.animate.joins import at_rest, looped
from talkmotion.errors import TalkmotionError
from talkmotion.motion.animation import joined
from talkmotion.motion.blinks import one_blink
from talkmotion.motion.visemes import VISEMES

SPEECH = babble(1, 2)[0].astype(np.float32)
PARTS = {
    "mouth": ["jawOpen", "mouthClose", "mouthSmileLeft", "tongueTipUp"],
    "brows": ["browInnerUp", "eyeWideLeft"],
    "gaze": ["eyeLookInLeft", "eyeLookOutRight"],
}


def restless(frames=180, seed=0, fps=60):
    """Nothing in it is ever at rest, and it blinks at both ends and in the middle."""
    random, names = np.random.default_rng(seed), [n for part in PARTS.values() for n in part]
    noise = smooth_noise(random, max(frames, 2), 20, 3 + len(names))[:frames]
    weights = dict(zip(names, 0.3 + 0.1 * np.tanh(noise[:, 3:].T), strict=True))
    times_s = np.arange(frames) / fps
    lids = np.max([one_blink(times_s - at_s) for at_s in (0.05, 1.5, times_s[-1])], axis=0)
    visemes = dict(zip(VISEMES, random.dirichlet(np.ones(15), frames).T, strict=True))
    return Animation(fps, 0.1 + 0.03 * noise[:, :3], weights | {"eyeBlinkLeft": lids}, visemes)


def table(take):
    return np.column_stack([take.rotation_rad, *take.weights.values(), *take.visemes.values()])


@pytest.mark.parametrize("part", PARTS)
def test_a_strength_scales_its_own_part_and_at_zero_leaves_it_out(part):
    take = restless()
    half, none = (Director(Direction(**{part: x}), 0).direct(take) for x in (0.5, 0))
    for name, track in take.weights.items():
        np.testing.assert_allclose(half.weights[name], track / (2 if name in PARTS[part] else 1))
    assert take.weights.keys() - none.weights.keys() == set(PARTS[part])
    assert np.array_equal(none.rotation_rad, take.rotation_rad)
    assert (none.viseme_shares()["sil"] == 1).all() == (part == "mouth")


@given(st.floats(0.01, 10))
def test_any_mouth_keeps_the_visemes_whole_and_sealed_lips_sealed(strength):
    take = restless(30)
    take.weights["mouthClose"] = take.weights["jawOpen"]
    directed = Director(Direction(mouth=strength), 0).direct(take)
    shares, before = directed.visemes, take.visemes
    np.testing.assert_allclose(sum(shares.values()), 1)
    np.testing.assert_allclose(shares["aa"] / shares["PP"], before["aa"] / before["PP"])
    np.testing.assert_allclose(
        shares["sil"], np.maximum(1 - strength * (1 - before["sil"]), 0), 0, 1e-9
    )
    assert np.array_equal(directed.weights["jawOpen"], directed.weights["mouthClose"])
    assert table(directed)[:, 3:].max() <= 1


@pytest.mark.parametrize("per_minute", [5, 20, 100])
def test_blinks_come_at_the_rate_that_was_asked_for(per_minute):
    hour = Animation(30, np.zeros((30 * 3600, 3)))
    lids = Director(Direction(blinks_per_minute=per_minute), 1).direct(hour).weights
    assert np.array_equal(lids["eyeBlinkLeft"], lids["eyeBlinkRight"])
    assert len(find_peaks(lids["eyeBlinkLeft"], 0.8)[0]) == pytest.approx(60 * per_minute, rel=0.1)


def test_short_lines_blink_as_often_as_long_ones_and_at_no_set_time():
    line, direction = Animation(30, np.zeros((60, 3))), Direction(blinks_per_minute=15)
    lids = np.array(
        [Director(direction, s).direct(line).weights["eyeBlinkLeft"] for s in range(400)]
    )
    assert sum(len(find_peaks(one, 0.8)[0]) for one in lids) == pytest.approx(200, rel=0.2)
    assert (lids > 0.5).mean(axis=0).max() < 0.08


def test_no_blinks_leave_no_track():
    take = Director(Direction(blinks_per_minute=0), 0).direct(restless())
    assert not any("Blink" in name for name in take.weights)


@given(st.integers(1, 300), st.sampled_from([1, 24, 30000 / 1001, 240]))
def test_a_take_at_rest_starts_and_ends_there(frames, fps):
    take = at_rest(restless(frames, frames, fps))
    assert len(take) == frames
    for frame in table(take)[[0, -1]]:
        assert frame[frame != 0].tolist() == [1] and take.visemes["sil"][[0, -1]].all()
    np.testing.assert_allclose(sum(take.visemes.values()), 1)


def test_rest_spares_the_speech_and_cuts_no_blink_in_half():
    take = restless()
    rested = at_rest(take)
    np.testing.assert_allclose(table(rested)[36:-36], table(take)[36:-36], atol=1e-12)
    assert np.array_equal(rested.weights["jawOpen"][3:-3], take.weights["jawOpen"][3:-3])
    assert rested.weights["eyeBlinkLeft"][np.r_[:30, -30:0]].max() < 0.03
    steps = np.abs(np.diff(rested.rotation_rad, axis=0))
    assert steps[[0, -1]].max() < np.median(steps) and np.degrees(steps.max()) < 0.6


@pytest.mark.parametrize("seed", range(5))
def test_a_loop_joins_itself_in_place_and_speed(seed):
    loop = looped(replace(restless(390, seed), visemes={}), 300)
    assert len(loop) == 300 and loop.weights["eyeBlinkLeft"][np.r_[:20, -20:0]].max() < 0.03
    twice = np.tile(table(loop)[:, :-1], (2, 1))
    for order in (1, 2):
        changes = np.abs(np.diff(twice, order, axis=0))
        assert changes[300 - order : 300].max() <= changes[: 300 - order].max()


@pytest.mark.parametrize("rest", [False, True])
def test_the_idle_loop_moves_with_a_shut_mouth(rest):
    idle = Animator.load(MODERN).animate(Idle(4), fps=30, direction=Direction(rest=rest))
    assert len(idle) == 120 and (idle.viseme_shares()["sil"] == 1).all()
    steps = np.linalg.norm(idle.rotation_rad - np.roll(idle.rotation_rad, 1, axis=0), axis=1)
    assert steps[0] <= steps[1:].max() > 0
    assert idle.rotation_rad[0].any() != rest


@pytest.mark.parametrize("chunk", [333, 16_000])
def test_a_directed_stream_gives_the_directed_take_and_then_comes_to_rest(chunk):
    animator, direction = Animator.load(MODERN), Direction(0.5, 2, blinks_per_minute=90)

    def streamed(direction):
        stream = animator.stream(3, direction=direction)
        pieces = [stream.feed(SPEECH[at : at + chunk]) for at in range(0, len(SPEECH), chunk)]
        return table(joined([*pieces, stream.finish()]))

    whole = table(animator.animate(SPEECH, 3, direction=direction))
    np.testing.assert_allclose(streamed(direction), whole, atol=1e-6)
    rested = streamed(replace(direction, rest=True))
    np.testing.assert_allclose(rested[36:120], whole[36:], atol=1e-6)
    assert len(rested) == 156 and np.abs(rested[[0, -1]]).max() < 1e-9


@pytest.mark.parametrize(
    "wish", [{"mouth": -1}, {"gaze": np.nan}, {"brows": 11}, {"blinks_per_minute": np.inf}]
)
def test_a_wish_out_of_range_is_refused(wish):
    with pytest.raises(TalkmotionError, match="Give one from 0 to"):
        Direction(**wish)
