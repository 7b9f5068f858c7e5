"""Scores that pool folds, their p-values, and the papers' own scoring and gains."""

from dataclasses import replace

import numpy as np
import pytest
import simulated_folds
from planted import smooth_noise
from scipy import stats
from sklearn.cross_decomposition import CCA

from talkmotion.evaluation.luck import Luck, jackknife
from talkmotion.evaluation.pairs import Pair
from talkmotion.evaluation.published import published_gap
from talkmotion.evaluation.scores import load_scores, save_scores, score
from talkmotion.evaluation.verdicts import against_chance, compare, holm


def pairs_of(predicted, real, folds=0, speakers=0):
    return [
        Pair(
            *(x, y, np.zeros(len(y), bool), np.ones(len(y), bool)),
            speaker=str(n % speakers) if speakers else "",
            fold=n % folds + 1 if folds else 0,
        )
        for n, (x, y) in enumerate(zip(predicted, real, strict=True))
    ]


def motion(seed, count, frames=300):
    return smooth_noise(np.random.default_rng(seed), count * frames, 10).reshape(count, frames, 3)


def scored(predicted, real, metric="r", **layout):
    return score([pairs_of(predicted, real, **layout)], [metric], 100, 5)[metric]


@pytest.mark.slow
@pytest.mark.parametrize("case", ["A weak relation", "Speaker and seed effects"])
def test_with_folds_equal_systems_are_rarely_told_apart_and_a_true_gain_rarely_excluded(case):
    """benchmarks/verdicts.py is the long form. At a true 5%, 7 of 50 come once in a hundred."""
    assert simulated_folds.told_apart(simulated_folds.CASES[case], 50)[1] <= 6 / 50
    assert simulated_folds.gain_excluded(simulated_folds.CASES[case], 50)[1] <= 6 / 50


def test_folds_pool_to_the_score_of_all_clips_and_are_stored_whole(tmp_path):
    real = motion(0, 20)
    predicted = real + 2 * motion(1, 20)
    found = scored(predicted, real, "r_yaw", folds=5, speakers=10)
    x, y = ((own - own.mean(axis=1, keepdims=True))[..., 1].ravel() for own in (predicted, real))
    assert found.value == pytest.approx(stats.pearsonr(x, y).statistic)
    assert (found.clips, found.seconds, found.seeds, found.units) == (20, 60, 5, 10)
    assert found.luck().margin() > scored(predicted, real, "r_yaw", speakers=10).luck().margin()
    save_scores(tmp_path / "scores.npz", {"r": found})
    stored = load_scores(tmp_path / "scores.npz")["r"]
    assert (stored.interval, against_chance(stored)) == (found.interval, against_chance(found))


def test_where_folds_differ_the_interval_is_students_over_the_folds():
    values = np.random.default_rng(0).normal(size=5) + np.zeros((7, 1))
    parts = jackknife((values.sum() - values.ravel()) / 34)
    by_fold = parts[:, None] * np.tile(np.eye(5), (7, 1))
    luck = Luck(np.arange(35), parts, 34, (), by_fold, np.zeros(5), folds_differ=True)
    expected = stats.ttest_1samp(values[0], 0).confidence_interval()
    assert luck.around(values.mean()) == pytest.approx(tuple(expected), rel=0.03)
    assert replace(luck, folds_differ=False).margin() < luck.margin() / 3


def test_chance_stays_within_a_fold_whose_values_are_its_own():
    """As Fan's coefficients are. Across folds, a model that only knows its fold would win."""
    offsets = 9 * (np.arange(20) % 4)[:, None, None] + np.zeros((300, 3))
    found = scored(offsets, offsets + motion(0, 20), "rmse", folds=4)
    assert found.chance == pytest.approx(found.value, rel=0.02) and not against_chance(found).passed


@pytest.mark.parametrize("clips", [8, 24])
def test_a_still_face_of_the_right_shape_does_not_beat_chance(clips):
    shapes = np.random.default_rng(0).normal(0, 3, (8, 1, 3))[np.arange(clips) % 8]
    real, still = shapes + motion(0, clips), shapes + np.zeros((300, 3))
    for metric in ("rmse", "frame_corr"):
        assert not against_chance(scored(still, real, metric, speakers=8)).passed
        assert against_chance(scored(real, real, metric, speakers=8)).passed


def test_white_noise_gets_dings_random_row_in_utterances_of_7_s():
    real = motion(0, 40, 2500)
    noise = np.random.default_rng(1).normal(size=real.shape)
    assert scored(noise, real, "utterance_cca").value == pytest.approx(0.094, abs=0.005)
    assert scored(noise, real, "clip_cca").value < 0.06


def test_an_utterances_cca_is_scikit_learns():
    real, predicted = motion(0, 1, 1400), motion(1, 1, 1400)
    sides = zip(np.split(predicted[0], 2), np.split(real[0], 2), strict=True)
    codes = [CCA(1, tol=1e-12, max_iter=5000).fit_transform(x, y) for x, y in sides]
    expected = np.mean([np.corrcoef(x.T, y.T)[0, 1] for x, y in codes])
    assert scored(predicted, real, "utterance_cca").value == pytest.approx(expected, abs=1e-4)
    assert scored(0 * real + 0.3, real, "utterance_cca").value == 0


def test_p_values_agree_with_the_intervals_and_one_comparison_counts_once():
    assert holm([0.04, 0.001, 0.03, 0.5]) == pytest.approx([0.09, 0.004, 0.09, 0.5])
    real = motion(0, 20)
    good, poor, other = (
        scored(real + k * motion(n, 20), real) for n, k in [(1, 1), (2, 1.2), (3, 1.2)]
    )
    (alone,) = compare([([good], [poor])])
    luck = good.luck() - poor.luck()
    assert luck.around(alone.difference, alone.p_value)[0] == pytest.approx(0, abs=1e-9)
    again = compare([([good], [poor]), ([poor], [good]), ([good], [poor, poor])])
    assert {(own.p_value, own.p_corrected) for own in again} == {(alone.p_value, alone.p_value)}
    assert compare([([good], [poor]), ([good], [other])])[0].p_corrected > alone.p_value
    test = against_chance(good, 30)
    assert test.p_corrected == pytest.approx(30 * test.p_value) and test.passed


def test_a_published_gain_is_excluded_only_where_the_interval_falls_short_of_it():
    real = motion(0, 20)
    good, twin, poor = (scored(real + k * motion(n, 20), real) for n, k in [(1, 1), (2, 1), (3, 4)])
    for worse, published, verdict in [
        (twin, 0.3, "excluded"),
        (twin, 0.001, "compatible"),
        (twin, -0.3, "excluded"),
        (poor, 0.01, "compatible"),
    ]:
        gap = published_gap([good], [worse], ([0.5 + published], [0.5]))
        assert (gap.verdict, gap.published) == (verdict, pytest.approx(published))
    assert published_gap([good], [twin], ([0.8], [0.5]), learnt=False).verdict == ""


def test_a_gain_in_a_corpus_s_own_unit_is_compared_as_a_ratio():
    real, noise = motion(0, 20), motion(1, 20)
    gaps = []
    for unit in (1, 1000):
        sides = [
            scored(unit * (real + k * noise), unit * real, "rmse_appearance") for k in (0.9, 1)
        ]
        gaps.append(published_gap(sides[:1], sides[1:], ([150.0], [200.0])))
    for gap in gaps:
        assert (gap.published, gap.difference, *gap.interval) == pytest.approx((-0.25, *[-0.1] * 3))
        assert gap.relative and gap.verdict == "excluded"
