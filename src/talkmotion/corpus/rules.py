"""Why footage is dropped, and the `segment:` section of the config."""

from dataclasses import dataclass

REASONS = (
    OUTSIDE := "outside the ranges asked for",
    DROPPED := "dropped in the sources sheet",
    NO_PICTURE := "no picture",
    NO_SOUND := "no sound",
    BLEND := "fade or dissolve",
    NO_FACE := "no face",
    FROZEN := "frozen picture",
    CUT := "cut",
    SIDEWAYS := "picture sideways",
    CAMERA := "camera moves",
    COVERED := "face covered",
    TURNED := "face turned away",
    NO_SPEECH := "no speech",
    UNMATCHED := "lips do not match the sound",
    TOO_SHORT := "too short",
    NO_HEAD := "head rotation off",
)
"""Why a span is dropped. Where several hold, the first is given."""


@dataclass(frozen=True)
class SegmentSettings:
    min_clip_s: float = 1.5
    """Drop spans shorter than this."""
    max_pause_s: float = 2.0
    """A longer silence ends a clip."""
    margin_s: float = 0.75
    """Keep this much silence before and after speech."""
    max_turn_deg: float = 40.0
    """Where the face points further than this from the camera, footage serves the head only."""
    max_camera_speed: float = 0.004
    """A camera that is slower, in picture heights a second, counts as still."""
    require_lip_sync: bool = True
    """Drop spans in which the mouth does not move with the sound: listeners and voice-overs."""
    max_offset_s: float = 0.5
    """Look this far either way for an offset between sound and picture. 0 corrects nothing."""
    max_head_turn_deg: float = 60.0
    """Drop frames in which the face points further than this and than `max_turn_deg`."""
    max_camera_error: float = 0.2
    """The most that a moving camera may add to the head's motion, as a share of that motion."""
