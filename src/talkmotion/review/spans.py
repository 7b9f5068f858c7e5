"""Each source's kept and dropped spans, and what the sheet can do about each."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise

from talkmotion.corpus import rules
from talkmotion.corpus.manifest import SPLIT_GAP, Corpus, Recording

KEPT, FACE_ONLY, DROPPED, GAP = "kept", "face", "dropped", "gap"
HEAD_ONLY = "head"
_CRUMB_S = 1e-6


@dataclass(frozen=True)
class ShownSpan:
    start_s: float
    end_s: float
    state: str
    reason: str
    """Why it is dropped, or lacks some targets."""
    split: str = ""
    can_keep: bool = False
    """Whether the sheet's `keep` would make a difference to it."""
    follows: bool = False
    """Whether it is dropped only for being short, and so would come back with a neighbour."""


def spans_by_source(corpus: Corpus) -> dict[str, list[ShownSpan]]:
    """In order of time. A source that was skipped has none."""
    found = defaultdict(list)
    for clip in corpus.clips:
        state = FACE_ONLY if clip.face_only else HEAD_ONLY if clip.head_only else KEPT
        lack = clip.face_only or clip.head_only
        can_keep = lack in (rules.CAMERA, rules.TURNED)
        span = ShownSpan(clip.start_s, clip.end_s, state, lack, clip.split, can_keep)
        found[clip.source].append(span)
    for lost in corpus.rejected:
        if lost.end_s - lost.start_s > _CRUMB_S:
            state = GAP if lost.reason == SPLIT_GAP else DROPPED
            span = ShownSpan(lost.start_s, lost.end_s, state, lost.reason)
            recording = corpus.recordings[lost.source]
            fixed = lost.reason in (SPLIT_GAP, rules.CUT)
            found[lost.source] += [span] if fixed else _by_face(span, recording)
    return {
        name: _with_followers(sorted(found[name], key=lambda span: span.start_s))
        for name in corpus.recordings
    }


def _by_face(span: ShownSpan, recording: Recording) -> list[ShownSpan]:
    """The span cut where tracking begins or ends, since only what was tracked can be kept."""
    near = [(a, b) for a, b in recording.tracked_s if a < span.end_s and b > span.start_s]
    inner = [
        at for own in near for at in own if span.start_s + _CRUMB_S < at < span.end_s - _CRUMB_S
    ]
    return [
        replace(
            span, start_s=start, end_s=end, can_keep=any(a < (start + end) / 2 < b for a, b in near)
        )
        for start, end in pairwise([span.start_s, *inner, span.end_s])
    ]


def _with_followers(spans: list[ShownSpan]) -> list[ShownSpan]:
    def follows(at: int) -> bool:
        beside = [span.reason for span in spans[max(at - 1, 0) : at + 2]]
        # Silence beside a voice-over is what was left when that was taken out.
        left_over = spans[at].reason == rules.NO_SPEECH and rules.UNMATCHED in beside
        short = spans[at].reason in (rules.TOO_SHORT, rules.CAMERA)
        return spans[at].state == DROPPED and (short or left_over)

    return [replace(span, follows=follows(at)) for at, span in enumerate(spans)]
