"""Naming speakers, splitting by them, and bringing them to one standard."""

from pathlib import Path

import numpy as np
import pytest

from talkmotion.errors import TalkmotionError
from talkmotion.ingest.catalogue import Catalogue
from talkmotion.ingest.speakers import SpeakerSettings, with_speakers
from talkmotion.protocols.dataset import load_dataset, save_clips
from talkmotion.protocols.holdout import SplitSettings, divide_speakers
from talkmotion.protocols.standardise import Standardiser
from talkmotion.source import SPLITS, Source


def named(*sources, by="speaker", **settings):
    listed = [Source(s, Path(s)) if isinstance(s, str) else s for s in sources]
    return with_speakers(Catalogue(listed, []), SpeakerSettings(**settings), by)


def speakers(*sources, **settings):
    return [source.speaker for source in named(*sources, **settings).sources]


def test_the_sheet_names_a_speaker_or_else_the_first_folder_that_tells_them_apart():
    paths = "train/ann/x/1.mp4", "train/bo/x/1.mp4", "test/cy/y/1.mp4"
    sheet = Source("test/cy/2.mp4", Path(), speaker=" Ann")
    assert speakers(*paths, sheet) == ["ann", "bo", "cy", "ann"]
    assert speakers(*paths, by="source") == ["", "", ""]
    assert speakers(*paths, by="source", folder_depth=3) == ["x", "x", "y"]


def test_a_run_is_restricted_to_chosen_speakers():
    found = named("ann/1.mp4", "bo/1.mp4", by="source", only=["Bo"])
    assert [source.name for source in found.sources] == ["bo/1.mp4"]
    assert [name for name, _ in found.skipped] == ["ann/1.mp4"]
    with pytest.raises(TalkmotionError, match='Did you mean "ann"'):
        named("ann/1.mp4", "bo/1.mp4", by="source", only=["anne"])


def test_sources_that_cannot_be_split_by_speaker_are_refused():
    twice = [Source(f"a/{split}.mp4", Path(), split=split) for split in ("train", "test")]
    for sources, message in [
        (["a/1.mp4", "b/1.mp4", "c/1.mp4", "2.mp4"], r"2\.mp4: no speaker is named"),
        (["a/1.mp4", "b/1.mp4"], "the sources have 2"),
        ([*twice, "b/1.mp4", "c/1.mp4"], "Give a speaker one split"),
    ]:
        with pytest.raises(TalkmotionError, match=message):
            named(*sources)


def splits_of(people, fixed=None):
    who = {f"{person}/{take}": str(person) for person in range(people) for take in range(3)}
    spans = {source: [(0.0, 40.0), (50.0, 90.0)] for source in who}
    division, _ = divide_speakers(spans, {}, fixed or {}, who, SplitSettings())
    return {(who[source], split) for source, own in division.spans.items() for _, split in own}


@pytest.mark.parametrize("people", [3, 5, 40])
def test_nobody_is_in_two_splits_and_no_split_is_empty(people):
    found = splits_of(people)
    assert len(found) == people and {split for _, split in found} == set(SPLITS)


def test_a_new_speaker_moves_no_other_and_a_fixed_source_takes_its_speaker_along():
    assert splits_of(40) < splits_of(41)
    for split in SPLITS:
        assert {own for who, own in splits_of(40, {"7/1": split}) if who == "7"} == {split}


def test_speakers_come_to_one_mean_and_spread_and_back(tmp_path):
    random = np.random.default_rng(0)
    low, high, new = (random.normal(*own, (100_000, 2)) for own in [(-4, 1), (6, 3), (20, 5)])
    standardiser = Standardiser()
    for split, people, clips in [("train", "ab", [low, high]), ("test", "ca", [new, low + 9])]:
        save_clips(tmp_path / split, clips, standard=standardiser.of(split, people, clips))
    train, test = (load_dataset(tmp_path / split) for split in ("train", "test"))
    stranger, known = test.standardised()
    for clip in [*train.standardised(), stranger]:
        assert (clip.mean(), clip.std()) == pytest.approx((1, 2), abs=0.1)
    # A speaker of the training clips keeps the scaling from there.
    assert known.mean() == pytest.approx(1 + 2 * 9, abs=0.5)
    np.testing.assert_allclose(test.restored([stranger, known])[0], new, atol=1e-4)


def test_an_unlucky_hash_still_leaves_the_test_split_its_share():
    speakers = {f"{n}.mp4": f"s{n:02}" for n in range(1, 37)}
    spans, settings = {source: [(0.0, 40.0)] for source in speakers}, SplitSettings(by="speaker")
    division, _ = divide_speakers(spans, {}, {}, speakers, settings)
    test = {source for source, own in division.spans.items() if own[0][1] == "test"}
    assert len(test) == 7 and len(division.moved) == 4 and set(division.moved) < test
    brief = spans | {source: [(0.0, 10.0)] for source in test}
    assert 200 < divide_speakers(brief, {}, {}, speakers, settings)[0].seconds("test") <= 246
    assert not divide_speakers(spans, {}, {"2.mp4": "test"}, speakers, settings)[0].moved
