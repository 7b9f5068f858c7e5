import numpy as np
import pytest
from planted import smooth_noise

from talkmotion.evaluation.pairs import Pair, mismatched, scoring_units
from talkmotion.evaluation.scores import load_scores, save_scores, score
from talkmotion.evaluation.verdicts import above_chance, compare


def clips_of(predicted, real):
    return [
        Pair(x, y, np.zeros(len(y), bool), np.ones(len(y), bool))
        for x, y in zip(predicted, real, strict=True)
    ]


def motion(random, count, frames=300):
    return smooth_noise(random, count * frames, 15).reshape(count, frames, 3)


def scored(predicted, real, metric="r"):
    return score([clips_of(predicted, real)], [metric], 200, 3)[metric]


def test_no_clip_meets_its_own_motion_or_a_shorter_one():
    real = [np.full((length, 3), float(index)) for index, length in enumerate([400, 50, 70, 300])]
    rounds = list(mismatched(clips_of(real, real), 10, seed=0))
    assert len(rounds) == 3
    for index, meetings in enumerate(zip(*rounds, strict=True)):
        assert {pair.real[0, 0] for pair in meetings} == {0, 1, 2, 3} - {index}
        assert all(len(p.real) == len(real[index]) and index not in p.real for p in meetings)


def test_few_long_clips_are_cut_into_pieces_and_many_are_not():
    long = np.zeros((2, 3000, 3))
    pieces = scoring_units(clips_of(long, long))
    assert len(pieces) == 12 and sum(len(piece.real) for piece in pieces) == 6000
    many = np.zeros((10, 3000, 3))
    assert len(scoring_units(clips_of(many, many))) == 10


def test_per_clip_cca_of_unrelated_motion_is_high_and_is_chance():
    random = np.random.default_rng(0)
    found = scored(motion(random, 60), motion(random, 60), "clip_cca")
    assert found.value > 0.7 and found.chance == pytest.approx(found.value, abs=0.04)
    assert above_chance([found]) == [False]


def test_motion_that_all_clips_share_counts_as_chance():
    random = np.random.default_rng(0)
    habit = 2 * motion(random, 1)
    found = scored(habit + motion(random, 30), habit + motion(random, 30))
    assert found.value > 0.6 and above_chance([found]) == [False]


def test_intervals_from_ten_clips_cover_the_true_correlation():
    covered = []
    for seed in range(200):
        # Cut from longer noise, whose power in these ten clips is then left to luck too.
        real, noise = motion(np.random.default_rng(seed), 60).reshape(6, 10, 300, 3)[:2]
        low, high = scored(real + noise, real).interval
        covered.append(low <= np.sqrt(0.5) <= high)
    assert 0.92 <= np.mean(covered) <= 0.99


@pytest.mark.slow
def test_twenty_models_that_know_nothing_rarely_yield_a_winner():
    false_alarms = 0
    for seed in range(40):
        random = np.random.default_rng(seed)
        real = motion(random, 12)
        false_alarms += any(above_chance([scored(motion(random, 12), real) for _ in range(20)]))
    assert false_alarms <= 2


def test_claims_hold_are_reversed_or_stay_open():
    random = np.random.default_rng(0)
    real = motion(random, 30)
    good, twin, poor = (scored(real + k * motion(random, 30), real) for k in (0.7, 0.7, 2))
    found = compare([([good], [poor]), ([poor], [good, twin]), ([good], [twin])])
    assert [c.verdict for c in found] == ["holds", "reversed", "inconclusive"]
    assert found[0].difference == pytest.approx(good.value - poor.value)


def test_for_an_error_less_is_better():
    random = np.random.default_rng(0)
    real = motion(random, 30)
    good, poor = (scored(real + k * motion(random, 30), real, "nmse") for k in (0.3, 0.8))
    assert compare([([good], [poor])])[0].verdict == "holds"


def test_pairing_finds_a_difference_that_the_two_intervals_hide():
    random = np.random.default_rng(0)
    real, noise = motion(random, 20), motion(random, 20)
    good, poor = scored(real + noise, real), scored(real + 1.03 * noise, real)
    assert good.interval[0] < poor.value
    assert compare([([good], [poor])])[0].verdict == "holds"


def test_no_claim_holds_between_two_sides_that_are_at_chance():
    random = np.random.default_rng(0)
    habit = motion(random, 1)
    real = habit + motion(random, 30)
    good, poor = (scored(habit + k * motion(random, 30), real) for k in (0.2, 4))
    found = compare([([good], [poor])])[0]
    assert found.interval[0] > 0 and found.verdict == "inconclusive"


def test_a_gain_that_the_wrong_clips_share_settles_no_claim():
    random = np.random.default_rng(0)
    habit, own = motion(random, 1), motion(random, 40)
    plain = own + 3 * motion(random, 40)
    found = compare([([scored(plain + habit, own + habit)], [scored(plain, own + habit)])])[0]
    assert found.interval[0] > 0.1 and found.beyond_chance == pytest.approx(0, abs=0.03)
    assert found.reason == "the chance levels may differ by as much"


def test_seeds_that_disagree_widen_the_interval():
    random = np.random.default_rng(0)
    real = motion(random, 30)

    def width(noises):
        takes = [clips_of(real + k * motion(random, 30), real) for k in noises]
        return np.ptp(score(takes, ["r"], 300, 2)["r"].interval)

    assert width([0.3, 1, 3]) > 3 * width([1, 1, 1])


@pytest.mark.parametrize("count", [1, 3])
def test_too_few_clips_give_no_verdict(count, tmp_path):
    real = motion(np.random.default_rng(0), count)
    save_scores(tmp_path / "scores.npz", {"r": scored(real, real)})
    found = load_scores(tmp_path / "scores.npz")["r"]
    assert found.value == pytest.approx(1) and above_chance([found]) == [False]
    assert compare([([found], [scored(-real, real)])])[0].reason == "too few test clips"
