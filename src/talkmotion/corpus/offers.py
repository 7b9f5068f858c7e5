"""What can be learnt from a source, told before it is tracked. Light enough for every start-up."""

from contextlib import suppress

from talkmotion.corpus.ema_formats import ema_format
from talkmotion.corpus.motion_formats import motion_format
from talkmotion.source import Source


def offers(source: Source) -> frozenset[str]:
    """Some of "head", "video" (so there are landmarks), "expression" and "coils"."""
    if source.motion_path is None:
        return frozenset({"head", "video", "expression"})
    if ema_format(source.motion_path):
        return frozenset({"coils"})
    # A file that cannot be read is reported by the track stage.
    with suppress(OSError):
        if motion_format(source.motion_path) == "livelink":
            return frozenset({"head", "expression"})
    return frozenset({"head"})
