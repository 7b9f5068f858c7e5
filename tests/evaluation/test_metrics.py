from dataclasses import replace

import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st
from planted import smooth_noise
from sklearn.cross_decomposition import CCA
from sklearn.metrics import r2_score

from talkmotion.evaluation.cca import canonical_pair
from talkmotion.evaluation.metrics import METRIC_TARGETS, METRICS
from talkmotion.evaluation.pairs import Pair
from talkmotion.evaluation.realism import speech_beats

FIRST_AXIS = (np.eye(3)[0], np.eye(3)[0])
TIMES_S = np.arange(1000) / 100

GENERAL = METRICS.keys() - METRIC_TARGETS.keys()


def pair(predicted, real, **changes):
    masks = np.zeros(len(real), bool), np.ones(len(real), bool)
    return replace(Pair(predicted, real, *masks, FIRST_AXIS), **changes)


def measure(name, *pairs):
    return float(METRICS[name].reduce(sum(METRICS[name].collect(p) for p in pairs)))


def nod(size, hz):
    return np.outer(size * np.sin(2 * np.pi * hz * TIMES_S), [1, 0, 0])


@given(st.integers(1, 6), st.integers(1, 4), st.integers(0, 1000))
def test_cca_agrees_with_scikit_learn(p, q, seed):
    random = np.random.default_rng(seed)
    shared = random.normal(size=(300, 1))
    x, y = (2 * shared + random.normal(size=(300, n)) + 5 for n in (p, q))
    u, v = CCA(1, max_iter=5000, tol=1e-12).fit_transform(x, y)
    found, left, right = canonical_pair(x, y)
    assert found == pytest.approx(np.corrcoef(u.ravel(), v.ravel())[0, 1], abs=1e-6)
    assert found == pytest.approx(np.corrcoef(x @ left, y @ right)[0, 1])


def test_cca_ignores_repeated_and_constant_columns():
    x, y = np.random.default_rng(0).normal(size=(2, 100, 3))
    padded = np.hstack([x, x, np.ones((100, 1))])
    assert canonical_pair(padded, y)[0] == pytest.approx(canonical_pair(x, y)[0])
    assert canonical_pair(np.ones((100, 3)), y)[0] == 0


def test_r_and_nmse_agree_with_scipy_and_scikit_learn_over_centred_clips():
    random = np.random.default_rng(0)
    real = [random.normal(3, 2, (n, 3)) for n in (50, 120)]
    predicted = [0.5 * clip + random.normal(-4, 1, clip.shape) for clip in real]
    x, y = (np.vstack([c - c.mean(axis=0) for c in side]) for side in (predicted, real))
    clips, r = list(map(pair, predicted, real)), scipy.stats.pearsonr(x, y).statistic
    assert measure("r", *clips) == pytest.approx(r.mean())
    assert measure("r_yaw", *clips) == pytest.approx(r[1])
    assert measure("cca", *clips) == pytest.approx(r[0])
    assert measure("nmse", *clips) == pytest.approx(1 - r2_score(y, x))


def test_a_still_head_has_no_correlation_an_nmse_of_one_and_no_nan():
    still = pair(np.full((500, 3), 0.1, np.float32), smooth_noise(np.random.default_rng(0), 500, 9))
    scores = {name: measure(name, still) for name in GENERAL}
    assert np.isfinite(list(scores.values())).all()
    assert scores["nmse"] == 1
    assert scores["r"] == scores["clip_cca"] == scores["local_cca"] == scores["jerk"] == 0


def test_local_cca_averages_windows_of_three_seconds():
    real = np.random.default_rng(0).normal(size=(900, 3))
    predicted = real * np.repeat([1, 100, -1], 300)[:, None]
    assert measure("local_cca", pair(predicted, real)) == pytest.approx(1 / 3)


def test_only_counted_frames_are_scored():
    real = np.random.default_rng(0).normal(size=(400, 3))
    counted = np.arange(400) < 250
    clip = pair(np.where(counted[:, None], real, 50), real, counted=counted)
    assert measure("nmse", clip) == pytest.approx(0)
    nothing = replace(clip, counted=np.zeros(400, bool))
    assert all(np.isfinite(measure(name, nothing)) for name in GENERAL)


def test_spread_and_jerk_of_a_sine_wave():
    clip, omega = pair(nod(2, 1), nod(4, 2)), 2 * np.pi
    assert measure("sd_pitch", clip) == pytest.approx(2 / np.sqrt(2))
    assert measure("velocity_sd_pitch", clip) == pytest.approx(2 * omega / np.sqrt(2), rel=0.01)
    assert measure("angle_spread", clip) == pytest.approx(1 / 2)
    assert measure("velocity_spread", clip) == pytest.approx(1 / 4, rel=0.01)
    assert measure("jerk", clip) == pytest.approx(2 * omega**3 * 2 / np.pi, rel=0.01)


def test_hellinger_of_known_speeds():
    def turning(speeds):
        return np.outer(np.cumsum(speeds) / 100, [0, 1, 0])

    slow, half_fast = turning([3.0] * 1001), turning([3.0] * 501 + [50.0] * 500)
    assert measure("hellinger", pair(slow, slow)) == pytest.approx(0, abs=1e-7)
    assert measure("hellinger", pair(slow, 10 * slow)) == 1
    assert measure("hellinger", pair(slow, half_fast)) == pytest.approx(np.sqrt(1 - np.sqrt(0.5)))


def test_frechet_agrees_with_a_matrix_square_root():
    random = np.random.default_rng(0)
    x, y = smooth_noise(random, 3000, 4), 2 * smooth_noise(random, 3000, 8)
    gaussians = []
    for motion in (x, y):
        windows = np.array([motion[t : t + 80 : 10] for t in range(0, 2930, 10)])
        flat = (windows - windows.mean(axis=1, keepdims=True)).reshape(-1, 24)
        gaussians.append((flat.mean(axis=0), np.cov(flat.T, bias=True) + 1e-10 * np.eye(24)))
    (m1, c1), (m2, c2) = gaussians
    expected = np.square(m1 - m2).sum() + np.trace(c1 + c2 - 2 * scipy.linalg.sqrtm(c1 @ c2).real)
    assert measure("frechet", pair(x, y)) == pytest.approx(expected, rel=1e-4)
    assert measure("frechet", pair(y, y)) == pytest.approx(0, abs=1e-4)


def test_beat_alignment_is_one_when_the_head_turns_on_each_onset():
    level_db = np.where((np.arange(1000) - 25) % 50 < 20, -10.0, -50.0)
    beats = speech_beats(level_db, np.ones(1000, bool))
    assert np.abs((np.flatnonzero(beats) % 50) - 25).max() <= 1 and beats.sum() >= 20
    on_time, late = nod(2, 1), np.roll(nod(2, 1), 10, axis=0)
    assert measure("beat_alignment", pair(on_time, on_time, speech_beats=beats)) > 0.98
    found = measure("beat_alignment", pair(late, on_time, speech_beats=beats))
    # The turns now come 10 frames after the onsets, give or take one; the tolerance is 10 frames.
    assert np.exp(-0.5 * 1.11**2) < found < np.exp(-0.5 * 0.89**2)
