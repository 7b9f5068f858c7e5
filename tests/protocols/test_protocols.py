"""What every protocol promises, on made-up corpora of any shape."""

from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from talkmotion.corpus.duplicates import Duplicate
from talkmotion.corpus.manifest import Clip, Corpus, Recording
from talkmotion.corpus.measured import Measured, extent_of, save_measured
from talkmotion.corpus.repeats import still_shared
from talkmotion.errors import TalkmotionError
from talkmotion.experiments.spec import HEAD, Recipe
from talkmotion.protocols.dataset import dataset_path, load_dataset
from talkmotion.protocols.dividing import divide_corpus
from talkmotion.protocols.fitting import fit_face, fit_scaling
from talkmotion.protocols.folds import Protocol
from talkmotion.protocols.settings import SplitSettings
from talkmotion.report.methods import protocol_words
from talkmotion.source import SPLITS
from talkmotion.stages import gate, train
from talkmotion.targets import articulators, expression
from talkmotion.targets.base import Material

PROTOCOLS = {
    f"{by}, {folds} folds{', each speaker' * each}": (SplitSettings(by=by, folds=folds), each)
    for by in ("source", "speaker", "time")
    for folds in (1, 2, 5)
    for each in (False, True)
    if not (each and by == "speaker")
}
every_protocol = pytest.mark.parametrize(("split", "each"), PROTOCOLS.values(), ids=PROTOCOLS)
SEEDS = st.integers(0, 10_000)


def kept_corpus(sources, twins=()):
    """`sources` holds, by name, a speaker and the (start, end, face_only) of its clips."""
    recordings = {name: Recording(name, name, speaker=own[0]) for name, own in sources.items()}
    clips = [
        Clip(f"{name}-{number}", name, start, end, "", lack)
        for name, (_, spans) in sources.items()
        for number, (start, end, lack) in enumerate(spans)
    ]
    return Corpus(recordings, clips, [], [], [], False, "", twins=list(twins))


def random_corpus(seed, speakers=None, scale_s=25):
    """Each speaker has a minute at the least, in sources of very unequal length."""
    random, sources = np.random.default_rng(seed), {}
    for speaker in range(speakers or random.integers(6, 14)):
        for take in range(random.integers(1, 4)):
            steps = np.column_stack([random.exponential(2, 4), 2 + random.exponential(scale_s, 4)])
            steps[0, 1] += 60 * (take == 0)
            spans = np.cumsum(steps[: random.integers(1, 5)]).reshape(-1, 2).tolist()
            lacks = ["" if not n or random.random() < 0.8 else "shaky" for n in range(len(spans))]
            own = [(*span, lack) for span, lack in zip(spans, lacks, strict=True)]
            sources[f"{speaker}.{take}"] = f"s{speaker}", own
    return kept_corpus(sources)


def equal_corpus(speakers, takes, seconds):
    names = [(f"s{speaker}", take) for speaker in range(speakers) for take in range(takes)]
    return kept_corpus({f"{who}.{take}": (who, [(0, seconds, "")]) for who, take in names})


def divided(kept, split, each=False, **fixed):
    return divide_corpus(kept, split, fixed, kept.speakers() if each else ())


@every_protocol
@given(SEEDS, st.integers(0, 3))
@settings(max_examples=15)
def test_each_clip_is_tested_once_and_apart_from_what_its_model_saw(split, each, seed, draw):
    kept = random_corpus(seed)
    corpus, protocol = divided(kept, replace(split, seed=draw), each)
    tested = Counter(name for fold in protocol.folds for name in fold.test)
    assert set(tested.values()) == {1}
    assert tested.keys() == {clip.name for clip in corpus.split("test")}
    assert split.folds == 1 or len(tested) == len(corpus.clips)
    lost_s = sum(span.end_s - span.start_s for span in corpus.rejected)
    assert sum(clip.duration_s for clip in corpus.clips) + lost_s == pytest.approx(kept.usable_s)
    assert len(protocol.folds) == split.folds * (len(kept.speakers()) if each else 1)
    for fold in (fold for fold in protocol.folds if fold.test or not each):
        view = fold.view(corpus)
        assert len(view.clips) == len(fold.train) + len(fold.validation) + len(fold.test)
        assert all(map(view.split, SPLITS))
        for first, second in combinations(view.clips, 2):
            if first.split != second.split and first.source == second.source:
                apart_s = max(first.start_s - second.end_s, second.start_s - first.end_s)
                assert apart_s >= split.gap_s - 1e-6
        train_speakers, *others = (set(view.speakers(name)) for name in SPLITS)
        if split.by == "speaker":
            assert len(train_speakers) + sum(map(len, others)) == len(view.speakers())
        if split.by == "time":
            assert train_speakers == set(view.speakers())
        if each:
            assert view.speakers() == [fold.place.speaker]


@pytest.mark.parametrize("by", ["source", "speaker", "time"])
@given(SEEDS)
@settings(max_examples=10)
def test_folds_are_balanced_by_length_and_validate_on_about_their_share(by, seed):
    corpus, protocol = divided(random_corpus(seed, 36), SplitSettings(by=by, folds=5))
    total_s = sum(clip.duration_s for clip in corpus.clips)
    for fold in protocol.folds:
        view = fold.view(corpus)
        assert view.split_s("test") / total_s == pytest.approx(0.2, abs=0.02)
        # A whole speaker or source may overshoot the share by half their length.
        assert view.split_s("validation") / total_s == pytest.approx(0.1, abs=0.05)


@every_protocol
def test_a_seed_gives_another_draw_and_the_same_one_again(split, each):
    def tested(seed):
        corpus, protocol = divided(random_corpus(1), replace(split, seed=seed), each)
        views = [fold.view(corpus) for fold in protocol.folds]
        return [[extent_of(clip) for clip in view.split("test")] for view in views]

    assert tested(2) == tested(2) != tested(0)


def test_one_long_recording_is_folded_by_time_with_a_tenth_to_validate_on():
    corpus, protocol = divided(equal_corpus(1, 1, 600), SplitSettings(folds=5))
    assert protocol.by == "time"
    assert [clip.duration_s for clip in corpus.clips] == pytest.approx([(600 - 9 * 3.1) / 10] * 10)
    assert {(len(f.train), len(f.validation), len(f.test)) for f in protocol.folds} == {(7, 1, 2)}


def test_enough_sources_stay_whole_and_sentences_are_never_cut():
    for kept, by in [(equal_corpus(5, 1, 300), "source"), (equal_corpus(2, 20, 3), "time")]:
        corpus, protocol = divided(kept, SplitSettings(by=by, folds=5))
        assert (protocol.by, len(corpus.clips), corpus.rejected) == (by, len(kept.clips), [])


@pytest.mark.parametrize("name", [name for name in PROTOCOLS if "each" not in name])
def test_sources_that_share_sound_stay_on_one_side(name):
    twins = [["s0.0", "s1.0"], ["s1.0", "s2.1"]]
    for seed in range(5):
        split = replace(PROTOCOLS[name][0], seed=seed)
        corpus, protocol = divided(replace(equal_corpus(9, 2, 50), twins=twins), split)
        for fold in protocol.folds:
            own = {c.split for c in fold.view(corpus).clips if c.source in ("s0.0", "s1.0", "s2.1")}
            assert len(own) == 1


def test_only_sound_that_both_keep_makes_twins():
    shared = [Duplicate("a", "b", (10, 20), (0, 10))]
    assert still_shared({"a": [(0, 30)], "b": [(5, 40)]}, shared) == [["a", "b"]]
    assert still_shared({"a": [(0, 15)], "b": [(5, 40)]}, shared) == []


@pytest.mark.parametrize("by", ["source", "speaker", "time"])
def test_one_fold_follows_the_users_splits(by):
    corpus, _ = divided(equal_corpus(6, 1, 60), SplitSettings(by=by), **{"s3.0": "validation"})
    assert [clip.split for clip in corpus.clips if clip.source == "s3.0"] == ["validation"]


@pytest.mark.parametrize(
    ("kept", "split", "each", "message"),
    [
        (equal_corpus(4, 1, 60), SplitSettings(by="speaker", folds=5), False, "too few speakers"),
        (equal_corpus(1, 1, 15), SplitSettings(folds=5), False, "too little footage for 5 folds"),
        (equal_corpus(30, 1, 3), SplitSettings(), True, "No speaker has enough"),
    ],
)
def test_too_little_for_the_protocol_is_refused(tmp_path, kept, split, each, message):
    corpus, protocol = divided(kept, split, each)
    corpus.save(tmp_path / "corpus.json")
    protocol.save(tmp_path / "corpus.json")
    assert Protocol.load(tmp_path / "corpus.json") == protocol
    with pytest.raises(TalkmotionError, match=message):
        gate.run(tmp_path / "corpus.json", 0, tmp_path / "checked.json")


def test_a_block_is_read_as_a_slice_of_its_clip(tmp_path):
    whole, block = Clip("a", "a", 1, 9, ""), Clip("b", "a", 2.5, 4, "")
    frames = np.arange(1600.0).reshape(800, 2)
    save_measured(tmp_path / "x.npz", [Clip("c", "c", 0, 1, ""), whole], [frames[:100], frames])
    measured = Measured(tmp_path / "x.npz")
    np.testing.assert_array_equal(measured.frames(extent_of(block)), frames[150:300])
    with pytest.raises(TalkmotionError, match="the corpus has changed"):
        measured.frames(("a", 0, 200))
    (tmp_path / "x.f32").write_bytes(b"\0" * 1000)
    with pytest.raises(TalkmotionError, match="not a readable"):
        measured.frames(extent_of(block))


def fitted(folder, corpus, fold, replaced):
    """Everything that a fold fits, when the motion of the `replaced` clips is another."""

    def values(clip, *shape, motion=True):
        other = motion and clip.name in replaced
        random = np.random.default_rng([*clip.name.encode(), other])
        return random.normal(9 * other, 1 + other, (clip.frames.stop - clip.frames.start, *shape))

    view = fold.view(replace(corpus, standardised=True))
    for name, width in {HEAD: 3, "e_f0": 6, "activity": 2}.items():
        frames = (values(clip, width, motion=name == HEAD) for clip in corpus.clips)
        save_measured(folder / f"{name}.npz", corpus.clips, frames, np.zeros(width))
        fit_scaling(name, view, Measured(folder / f"{name}.npz"), folder, copy=False)
    known = {}
    for clip in view.clips:
        known[clip.name] = values(clip, 3, 2) + np.array([[0, 20], [0, 0], [0, -30]])
        known[f"{clip.name}/lengths_mm"] = 10 + values(clip, 9)[::20]
        known[f"{clip.name}/times_s"] = np.arange(clip.frames.start, clip.frames.stop, 20) / 100
    for name, target in {"articulators": articulators, "expression": expression}.items():
        fit_face(name, target.build, Material(view, folder, measured=known), folder)
    recipe = Recipe("linear", "e_f0", HEAD, {"context": 1, "penalty": [0.01, 1.0]})
    train.run(recipe, 0, "cpu", folder, None, None, folder / "model.npz", folder / "history.json")
    found = {path.name: path.read_bytes() for path in [*folder.glob("*.about.npz")]}
    found["model"] = (folder / "model.npz").read_bytes() + (folder / "history.json").read_bytes()
    for name in (HEAD, "e_f0", "articulators", "expression"):
        for split in SPLITS:
            own = load_dataset(dataset_path(folder, name, split))
            found |= {
                (name, c): f.tobytes() for c, f in zip(own.names, own.standardised(), strict=True)
            }
    return found


@pytest.mark.slow
@every_protocol
@given(SEEDS)
@settings(max_examples=2, phases=[Phase.generate])
def test_nothing_fitted_in_a_fold_changes_with_its_test_motion(tmp_path_factory, split, each, seed):
    corpus, protocol = divided(random_corpus(seed, 5, 3), split, each)
    random, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("fold")
    fold = random.choice([fold for fold in protocol.folds if fold.test])
    before = fitted(folder, corpus, fold, [])

    def changed(replaced):
        after = fitted(folder, corpus, fold, replaced)
        return {
            key[1] if key[1] in fold.splits else key for key in before if before[key] != after[key]
        }

    assert changed(fold.test) == set(fold.test)
    # Nor does one test clip bear on another.
    assert changed(fold.test[:1]) == set(fold.test[:1])
    assert {"model", "articulators.about.npz", *fold.test} <= changed(fold.train)


def test_folds_by_time_are_called_so_though_a_short_source_stays_whole():
    lengths = {"a": 200, "b": 200, "c": 6}
    kept = kept_corpus({name: (name, [(0, seconds, "")]) for name, seconds in lengths.items()})
    words = protocol_words(*divided(kept, SplitSettings(by="time", folds=5)))
    assert "5 folds by time, after 2 sources had been cut" in words
