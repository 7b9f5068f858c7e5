"""When arriving sound counts as heard, so that its frames can leave at an even pace."""

from collections import deque
from statistics import median

LONGEST_LEAD_S = 10.0
"""How far ahead of what is heard a fast source may be read."""

_WATCHED_S, _WATCHED_CHUNKS = 0.3, 4
_JITTER_S, _DRIFT_S = 0.05, 0.01


class PlayoutClock:
    """Sound is heard from when it first arrives, in order, as a player would play it.

    A source that runs at the pace of speech is live, such as a recorder. There the clock follows
    the newest sound, so that neither a backlog from start-up nor a drifting sound card adds delay.
    """

    def __init__(self, start_s: float) -> None:
        self.origin_s = start_s
        """When the first sample is heard, on the clock of the arrivals."""
        self.received_s = 0.0
        self._recent: deque[tuple[float, float]] = deque()

    @property
    def end_s(self) -> float:
        """When the sound so far runs out."""
        return self.origin_s + self.received_s

    def arrived(self, length_s: float, now_s: float) -> None:
        self._recent.append((now_s, now_s - self.received_s))
        self.received_s += length_s
        while len(self._recent) > _WATCHED_CHUNKS and self._recent[1][0] < now_s - _WATCHED_S:
            self._recent.popleft()
        if len(self._recent) < _WATCHED_CHUNKS or self._recent[0][0] > now_s - _WATCHED_S:
            return
        origins_s = [origin_s for _, origin_s in self._recent]
        steady, lead_s = (
            max(origins_s) - min(origins_s) < _JITTER_S,
            self.origin_s - median(origins_s),
        )
        # A fast source that is being held back arrives at the pace of speech too.
        if steady and abs(lead_s) > _DRIFT_S and lead_s < LONGEST_LEAD_S / 2:
            self.origin_s -= lead_s

    def resume(self, now_s: float) -> None:
        """After a break, the next sound is heard from now."""
        self.origin_s = max(self.origin_s, now_s - self.received_s)
        self._recent.clear()
