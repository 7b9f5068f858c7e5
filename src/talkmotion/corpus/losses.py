"""The reasons that cost much of the footage, with what was measured and what to do."""

from collections import defaultdict
from statistics import median

from talkmotion.corpus import rules
from talkmotion.corpus.manifest import SPLIT_GAP, Corpus

_MUCH = 0.25
_ASKED_FOR = (rules.OUTSIDE, rules.DROPPED)
_KEEP = "If that is wrong, keep those spans on the review page."
_CURES = {
    rules.CAMERA: "There the camera adds {measured:.2g} times the head's own motion, and "
    "segment.max_camera_error allows {max_camera_error:g}. Raise it to keep more.",
    rules.TURNED: "There the face is {measured:.0f} degrees from the camera. "
    "segment.max_turn_deg allows {max_turn_deg:g} for the lips, and segment.max_head_turn_deg "
    "{max_head_turn_deg:g} for the head. Raise them to keep more.",
    rules.NO_SPEECH: "The median such span lasts {span_s:.1f} s. segment.max_pause_s keeps "
    "pauses of up to {max_pause_s:g} s, and segment.margin_s {margin_s:g} s around speech.",
    rules.TOO_SHORT: "The median such span lasts {span_s:.1f} s, and segment.min_clip_s asks "
    "for {min_clip_s:g} s. Lower it to keep more.",
    rules.UNMATCHED: "If this is the speaker's own voice, set segment.require_lip_sync to false, "
    "or raise segment.max_offset_s from {max_offset_s:g} s.",
    rules.NO_FACE: "The median such span lasts {span_s:.1f} s, and track.max_gap_s bridges only "
    "brief losses. If another face is the speaker's, name its place in the sheet's column face.",
    rules.NO_HEAD: "Record the takes with head rotation on.",
    rules.NO_PICTURE: "Check that the picture lasts as long as the sound.",
    rules.NO_SOUND: "Check that the sound lasts as long as the picture.",
    SPLIT_GAP: "Lower split.gap_s or split.folds, or add sources so that none need be cut.",
}


def losses(corpus: Corpus) -> list[str]:
    """A few sentences for each reason that takes over a quarter of what the user asked for."""
    lengths_s: dict[str, list[tuple[str, float]]] = defaultdict(list)
    targets: dict[str, set[str]] = defaultdict(set)
    spans = [(span.kind, "", span.source, span.end_s - span.start_s) for span in corpus.rejected]
    for clip in corpus.clips:
        spans.append((clip.face_only, "the head", clip.source, clip.duration_s))
        spans.append((clip.head_only, "the face", clip.source, clip.duration_s))
    for reason, target, source, length_s in spans:
        if reason and length_s > 0:
            lengths_s[reason].append((source, length_s))
            targets[reason].add(target)
    lost_s = {reason: sum(s for _, s in own) for reason, own in lengths_s.items()}
    whole_s = sum(recording.duration_s for recording in corpus.recordings.values())
    whole_s -= sum(lost_s.pop(reason, 0) for reason in _ASKED_FOR)
    return [
        f'"{reason}" costs {_whom(targets[reason])}{lost_s[reason] / whole_s:.0%} of the footage '
        f"({lost_s[reason]:.0f} s). " + _cure(corpus, reason, lengths_s[reason])
        for reason in sorted(lost_s, key=lambda reason: -lost_s[reason])
        if lost_s[reason] > _MUCH * whole_s
    ]


def _whom(targets: set[str]) -> str:
    return "".join(f"{target} " for target in targets if target)


def _cure(corpus: Corpus, reason: str, spans: list[tuple[str, float]]) -> str:
    values = [corpus.recordings[source].measured.get(reason) for source, _ in spans]
    known = [value for value in values if value is not None]
    if reason not in _CURES or ("{measured" in _CURES[reason] and not known):
        return _KEEP
    applied = vars(rules.SegmentSettings()) | corpus.rules
    span_s = median(length_s for _, length_s in spans)
    return _CURES[reason].format(measured=median(known or [0]), span_s=span_s, **applied)
