"""The `track:` section of the config."""

from dataclasses import dataclass

from talkmotion.errors import TalkmotionError


@dataclass(frozen=True)
class TrackSettings:
    smoothing_hz: float = 5.0
    """Head motion faster than this is taken for jitter and removed. 0 keeps the raw pose."""
    max_gap_s: float = 0.25
    """Bridge a loss of the face that lasts at most this long."""
    field_of_view_deg: float = 0.0
    """The camera's angle of view from left to right. 0 guesses a webcam, as OpenFace does."""
    max_duration_h: float = 12.0
    """Refuse a recording longer than this."""
    max_megapixels: float = 40.0
    """Refuse a picture larger than this. 8K has 33."""

    @property
    def max_duration_s(self) -> float:
        return self.max_duration_h * 3600

    def check_duration(self, duration_s: float) -> None:
        if duration_s > self.max_duration_s:
            raise TalkmotionError(
                f"it is longer than the limit of {self.max_duration_h:g} hours. Split it, or raise "
                "track.max_duration_h"
            )
