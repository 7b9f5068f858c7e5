from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from filming import verdict
from hypothesis import given
from hypothesis import strategies as st

from talkmotion.corpus.segment import REASONS, SegmentSettings, segment
from talkmotion.motion.track import PictureSignals, Track
from talkmotion.source import Source

TIMES_S = np.arange(500) / 25
NEVER = np.zeros(len(TIMES_S), bool)
CAPTURED = Track(
    TIMES_S, ~NEVER, 1.0 * ~NEVER, np.zeros((500, 3)), np.tile([0, 0, 600], (500, 1)), 20
)
STEADY = PictureSignals(NEVER, NEVER, 0.0 * NEVER, 0 * NEVER, NEVER, np.full((500, 2), np.nan))
spans = st.lists(st.tuples(st.floats(-2, 22), st.floats(0, 6)), max_size=3).map(
    lambda pairs: tuple((start, start + length) for start, length in pairs)
)


def during(*spans_s, times_s=TIMES_S):
    return np.any([(times_s >= start) & (times_s < end) for start, end in spans_s or [(0, 0)]], 0)


def filmed(**signals):
    return replace(CAPTURED, picture=replace(STEADY, **signals))


def judge(track, speech=((0, 20),), **wishes):
    speaking = during(*speech, times_s=np.arange(2000) / 100)
    source = Source("a", Path("a"), **wishes)
    return segment(source, track, np.zeros(320_000, np.float32), speaking, SegmentSettings())


def test_short_pauses_and_margins_stay_and_long_pauses_go():
    found = judge(CAPTURED, speech=[(2, 4), (5.8, 8), (14, 16)])
    assert found.kept == [(1.25, 8.75), (13.25, 16.75)]
    assert {reason for *_, reason in found.rejected} == {"no speech"}


@pytest.mark.parametrize(
    ("track", "reason"),
    [
        (replace(CAPTURED, success=~during((8, 10))), "no face"),
        (filmed(blend=during((8, 10))), "fade or dissolve"),
        (filmed(face_change=4.0 * ~during((8, 10))), "frozen picture"),
        (replace(filmed(), rotation_rad=np.outer(during((8, 10)), [0, 0, 3])), "picture sideways"),
        (filmed(covered=during((8, 10))), "face covered"),
        (filmed(camera_speed=0.02 * during((8, 10))), "camera moves"),
        (
            replace(filmed(), rotation_rad=np.outer(during((8, 10)), [0, 1.2, 0])),
            "face turned away",
        ),
        (
            replace(CAPTURED, rotation_rad=np.outer(during((8, 10)), [0, 1.5, 0])),
            "face turned away",
        ),
    ],
)
def test_a_fault_is_cut_out_with_its_reason(track, reason):
    found = judge(track)
    ((start_s, end_s, given_reason),) = found.rejected
    assert given_reason == reason
    assert 7.7 < start_s <= 8 and 10 <= end_s < 10.3


def test_a_nudge_of_the_camera_is_let_pass():
    assert judge(filmed(camera_speed=0.02 * during((8, 8.2)))).kept == [(0, 20)]


def moving(rotation_deg, translation_mm, **signals):
    wave = np.sqrt(2) * np.sin(np.outer(TIMES_S, [4, 5, 6]))
    pose = np.radians(rotation_deg) * wave, [0, 0, 600] + translation_mm * wave
    return replace(filmed(**signals), rotation_rad=pose[0], translation_mm=pose[1])


@pytest.mark.parametrize(
    ("rotation_deg", "translation_mm", "left", "serves"),
    [(8, 80, 1, "both"), (8, 10, 1, "rotation"), (2, 80, 1, "neither"), (2, 10, 0.04, "both")],
)
def test_a_pan_is_judged_against_the_heads_own_motion(rotation_deg, translation_mm, left, serves):
    pan = np.ones(500)
    error = left * np.radians(0.8) * pan
    found = judge(
        moving(rotation_deg, translation_mm, camera_speed=0.017 * pan, camera_error=error)
    )
    assert found.kept == ([] if serves == "neither" else [(0, 20)])
    assert found.adrift == ([(0, 20)] if serves == "rotation" else [])
    # An even drift through 4 s has a spread of its length over the root of 12.
    expected = {"camera moves": pytest.approx(3.2 / 12**0.5 / 2, rel=0.05)}
    assert found.measured == (expected if serves == "neither" else {})


def test_a_turn_stays_whole_and_serves_the_head():
    track = replace(filmed(), rotation_rad=np.outer(during((8, 9), (12, 13)), [0, 0.9, 0]))
    found = judge(track)
    assert (found.kept, found.face_only) == ([(0, 20)], [])
    np.testing.assert_allclose(found.head_only, [(7, 14)], atol=0.05)
    assert judge(track, keep=((0, 20),)).head_only == []


def test_keeping_a_cut_does_not_join_its_shots():
    track = filmed(cut=during((10, 10.01)), take=1 * during((10, 20)))
    assert judge(track, keep=((0, 20),)).kept == [(0, 9.96), (10, 20)]


def test_a_hole_in_the_frames_is_not_kept():
    present = ~during((8, 10))
    arrays = {name: it[present] for name, it in vars(CAPTURED).items() if np.ndim(it)}
    assert judge(replace(CAPTURED, **arrays)).rejected == [(7.96, 10, "no picture")]


def test_an_offset_moves_the_picture_onto_the_sound():
    track = filmed(cut=during((10, 10.01)), take=1 * during((10, 20)))
    found = judge(track, offset_s=0.5)
    assert found.cuts_s == [9.5]
    assert found.kept == [(0, 9.46), (9.5, 19.5)]


def test_the_user_overrules_all_but_a_missing_face():
    track = replace(filmed(camera_speed=1.0 * ~NEVER), success=~during((4, 5)))
    found = judge(track, speech=[], keep=((3, 12),), drop=((7, 8),), ranges=((0, 11),))
    assert found.kept == [(3, 3.96), (5, 7), (8, 11)]
    assert verdict(found, 7.5) == "dropped in the sources sheet"
    assert verdict(found, 11.5) == "outside the ranges asked for"


@given(spans, spans, spans, spans, spans, st.floats(-3, 3), st.floats(0.001, 25))
def test_every_moment_is_accounted_for_once(speech, lost, ranges, keep, drop, offset_s, duration_s):
    track = replace(filmed(), success=~during(*lost), duration_s=duration_s)
    found = judge(track, speech, ranges=ranges, keep=keep, drop=drop, offset_s=offset_s)
    starts, ends = zip(*sorted(span[:2] for span in found.kept + found.rejected), strict=True)
    assert (*starts, duration_s) == (0, *ends)
    assert all(start < end for start, end in zip(starts, ends, strict=True))
    assert {reason for *_, reason in found.rejected} <= set(REASONS)
    for start_s, end_s in found.kept:
        assert track.success[during((start_s + offset_s, end_s + offset_s - 0.01))].all()


def test_a_camera_move_serves_the_face_unless_something_else_is_wrong_with_it():
    track = filmed(camera_speed=0.02 * during((4, 12), (16, 16.8)), covered=during((9, 10)))
    found = judge(track)
    np.testing.assert_allclose(
        [s[:2] for s in found.face_only], [(3.8, 8.9), (10.1, 12.2)], atol=0.06
    )
    assert [reason for *_, reason in found.unused] == ["face covered", "camera moves"]
    assert judge(track, keep=((0, 20),)).face_only == []


@given(spans, spans, spans, st.booleans())
def test_every_moment_serves_all_targets_or_the_face_or_none(moves, speech, keep, has_head):
    track = replace(filmed(camera_speed=0.02 * during(*moves)), has_head=has_head)
    found = judge(track, speech, keep=keep)
    starts, ends = zip(
        *sorted(s[:2] for s in found.kept + found.face_only + found.unused), strict=True
    )
    assert (*starts, 20) == (0, *ends)
    assert has_head or not found.kept


@pytest.mark.parametrize(
    ("change", "speech", "frozen"),
    [
        pytest.param(4.0 * ~during((8, 9)), [(0, 7.9), (9.1, 20)], False, id="at rest in a pause"),
        pytest.param(4.0 * (np.arange(500) % 5 == 0), [(0, 20)], False, id="5 frames a second"),
        pytest.param(
            4.0 * ~during((8, 9)) + 30 * during((9, 9.04)), [(0, 7.9), (9.1, 20)], True, id="a leap"
        ),
    ],
)
def test_a_repeated_face_is_frozen_only_with_further_signs(change, speech, frozen):
    found = judge(filmed(face_change=change), speech)
    assert verdict(found, 8.5) == ("frozen picture" if frozen else "kept")
