from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from talkmotion.corpus.duplicates import Duplicate
from talkmotion.corpus.repeats import drop_repeats
from talkmotion.protocols.holdout import SplitSettings, divide, divide_both
from talkmotion.source import SPLITS

SETTINGS = SplitSettings()


def sources(count, seconds):
    return {f"talk {index}.mp4": [(0.0, seconds)] for index in range(count)}


@pytest.mark.parametrize(("count", "seconds"), [(60, 3.0), (30, 300.0), (1, 300.0), (5, 60.0)])
def test_one_more_source_moves_no_other(count, seconds):
    before = divide(sources(count, seconds), {}, SETTINGS).spans
    after = divide(sources(count + 1, seconds), {}, SETTINGS).spans
    assert before == {name: after[name] for name in before}


def test_many_sources_stay_whole_and_fill_the_shares():
    division = divide(sources(2000, 100.0), {}, SETTINGS)
    assert not division.blocked and not division.moved
    shares = [division.seconds(split) / 200_000 for split in SPLITS]
    assert shares == pytest.approx([0.7, 0.1, 0.2], abs=0.025)


def test_one_five_minute_video_is_cut_into_three_blocks():
    spans = divide(sources(1, 300.0), {}, SETTINGS).spans["talk 0.mp4"]
    assert [split for _, split in spans] == ["train", "", "validation", "", "test"]
    lengths = [end - start for (start, end), _ in spans]
    assert lengths == pytest.approx([0.7 * 293.8, 3.1, 0.1 * 293.8, 3.1, 0.2 * 293.8])


def test_one_long_video_among_many_short_ones_is_cut_too():
    assert divide(sources(30, 3.0) | {"long": [(0, 3600.0)]}, {}, SETTINGS).blocked == ["long"]


def test_the_users_split_is_kept():
    division = divide(sources(3, 100.0), {"talk 1.mp4": "test"}, SETTINGS)
    assert division.spans["talk 1.mp4"] == [((0.0, 100.0), "test")]


@given(st.integers(0, 10_000), st.integers(1, 25))
def test_any_minute_of_footage_fills_every_split_and_keeps_its_gaps(seed, count):
    random = np.random.default_rng(seed)
    kept = {}
    while len(kept) < count or sum(b - a for spans in kept.values() for a, b in spans) < 60:
        pieces = random.integers(1, 5)
        steps = np.column_stack(
            [random.exponential(2, pieces), 1.5 + random.exponential(6, pieces)]
        )
        kept[f"{seed}-{len(kept)}"] = [tuple(span) for span in np.cumsum(steps).reshape(-1, 2)]
    division = divide(kept, {}, SETTINGS)
    assert all(division.seconds(split) > 1 for split in SPLITS)
    for name, spans in division.spans.items():
        assert sum(b - a for (a, b), _ in spans) == pytest.approx(sum(b - a for a, b in kept[name]))
        used = sorted(entry for entry in spans if entry[1])
        for (first, one), (second, other) in combinations(used, 2):
            assert one == other or second[0] - first[1] >= SETTINGS.gap_s - 1e-9


def test_shared_sound_is_kept_once_by_the_longer_source():
    kept = {"whole": [(0.0, 100.0)], "excerpt": [(0.0, 30.0)], "copy": [(0.0, 30.0)]}
    shared = [
        Duplicate("excerpt", "whole", (0.5, 20.0), (40.5, 60.0)),
        Duplicate("copy", "whole", (0.5, 20.0), (40.5, 60.0)),
        Duplicate("copy", "excerpt", (0.2, 29.5), (0.2, 29.5)),
    ]
    left, rejected = drop_repeats(kept, shared, 1.5, {})
    assert left == {"whole": [(0, 100)], "copy": [(20, 30)], "excerpt": []}
    assert sum(span.end_s - span.start_s for span in rejected) == 50
    assert drop_repeats(kept, shared, 1.5, {"excerpt": [(5, 12)]})[0]["excerpt"] == [(5, 12)]


def test_sound_that_the_other_source_dropped_is_no_duplicate():
    kept = {"voice-over": [(50.0, 200.0)], "speech": [(0.0, 30.0)]}
    shared = [Duplicate("speech", "voice-over", (0.0, 30.0), (0.0, 30.0))]
    assert drop_repeats(kept, shared, 1.5, {}) == (kept, [])


@given(st.lists(st.lists(st.tuples(st.floats(1.5, 60), st.booleans()), max_size=6), max_size=5))
def test_footage_for_the_face_alone_moves_no_other_and_keeps_the_gaps(shots):
    with_head, face_only = {}, {}
    for number, own in enumerate(shots):
        edges = np.cumsum([0, *(length for length, _ in own)]).tolist()
        spans = [((a, b), steady) for a, b, (_, steady) in zip(edges, edges[1:], own, strict=False)]
        with_head[str(number)] = [span for span, steady in spans if steady]
        face_only[str(number)] = [span for span, steady in spans if not steady]
    division, enough = divide_both(with_head, face_only, {}, SETTINGS)
    total_s = sum(length for own in shots for length, _ in own)
    assert sum(map(division.seconds, (*SPLITS, ""))) == pytest.approx(total_s)
    if enough:
        for name, spans in divide(with_head, {}, SETTINGS).spans.items():
            assert set(spans) <= set(division.spans[name])
    for spans in division.spans.values():
        for (first, one), (second, other) in combinations(spans, 2):
            if one and other and one != other:
                assert second[0] - first[1] >= SETTINGS.gap_s - 1e-6


def test_a_steady_moment_in_a_handheld_video_does_not_decide_its_splits():
    division, enough = divide_both({"a": [(0, 40)]}, {"a": [(40, 300)]}, {}, SETTINGS)
    assert not enough and division.seconds("test") == pytest.approx(0.2 * 293.8)
