"""Frames to a receiver, each at its time."""

import time
from collections.abc import Callable, Iterable, Iterator
from queue import Empty, Queue
from threading import Event, Thread
from typing import Any

import numpy as np

from talkmotion.animate.directed_stream import DirectedStream
from talkmotion.animate.live.pace import LONGEST_LEAD_S, PlayoutClock
from talkmotion.animate.live.sources import LiveSound
from talkmotion.animate.stream import Stream
from talkmotion.arrays import Array
from talkmotion.export.udp import Sender
from talkmotion.motion.animation import Animation

DELAY_S = 0.31
"""From the arrival of sound to its frame: the models' look-ahead, and time to work it out."""

# Sound that is this late has stopped, and the character goes on in silence.
_BREAK_S = 0.25
# A source that was this far ahead is no recorder, and has stopped as soon as its sound runs out.
_FAR_AHEAD_S = 0.6
# A frame that is this late is dropped, if a newer one is ready.
_STALE_S = 0.25
_SLICE_S, _SILENCE_S = 0.08, 0.02
_PIECE_FRAMES, _HELD_CHUNKS = 8, 256

_Frame = tuple[float, list[bytes]]
"""Its time in the sound, and its datagrams."""


def send_take(take: Animation, sender: Sender, on_start: Callable[[], object] = object) -> None:
    """A finished take needs no delay: frame i leaves i / fps seconds after `on_start` returns."""
    starts = range(0, len(take), _PIECE_FRAMES)
    frames = _frames((take.at(slice(at, at + _PIECE_FRAMES)) for at in starts), sender)
    origin_s, time_s = None, 0.0
    try:
        for time_s, datagrams in frames:
            if origin_s is None:
                on_start()
                origin_s = time.perf_counter()
            _wait_until(origin_s + time_s)
            sender.send(datagrams)
    except KeyboardInterrupt:
        _send_rest(sender, time_s)
        raise


def send_stream(stream: Stream | DirectedStream, sound: LiveSound, sender: Sender) -> None:
    """Until the sound ends. Reading, the model and sending each have a thread, so none waits."""
    stopped, time_s = Event(), 0.0
    heard = _Heard(sound, stopped)

    def pieces() -> Iterator[Animation]:
        yield from map(stream.feed, heard)
        yield stream.finish()

    frames = _Ahead(_frames(pieces(), sender), stopped)
    try:
        while (frame := frames.next()) is not None:
            time_s, datagrams = frame
            late_s = _wait_until(heard.clock.origin_s + time_s + DELAY_S)
            if late_s < _STALE_S or not frames.has_more():
                sender.send(datagrams)
    except KeyboardInterrupt:
        _send_rest(sender, time_s)
        raise
    finally:
        stopped.set()
        frames.join()
        heard.join()


def _frames(pieces: Iterable[Animation], sender: Sender) -> Iterator[_Frame]:
    count = 0
    for piece in filter(len, pieces):
        times_s = (count + np.arange(len(piece))) / piece.fps
        count += len(piece)
        yield from zip(times_s.tolist(), sender.packets(piece, times_s), strict=True)


def _send_rest(sender: Sender, time_s: float) -> None:
    """A receiver holds the last frame, which must not be the middle of a word or a blink."""
    sender.send(sender.packets(Animation(1, np.zeros((1, 3))), np.array([time_s]))[0])


def _wait_until(due_s: float) -> float:
    """Returns how late it already was."""
    late_s = time.perf_counter() - due_s
    time.sleep(max(-late_s, 0))
    return late_s


class _Ahead:
    """Runs an iterator in a thread of its own. Its errors are raised where its items are taken."""

    def __init__(self, items: Iterator[Any], stopped: Event, most: int = 0) -> None:
        self._queue: Queue[Any] = Queue(most)
        self._thread = Thread(target=self._run, args=(items, stopped), daemon=True)
        self._thread.start()

    def next(self, timeout_s: float | None = None) -> Any:
        """None at the end. Raises `Empty` after the timeout."""
        while True:
            try:
                # Windows passes no Ctrl+C to a thread that waits without a limit.
                item = self._queue.get(timeout=0.2 if timeout_s is None else max(timeout_s, 0))
            except Empty:
                if timeout_s is not None:
                    raise
                continue
            if isinstance(item, Exception):
                raise item
            return item

    def has_more(self) -> bool:
        """Whether an item is waiting, besides the mark of the end."""
        return self._queue.qsize() > 1

    def join(self) -> None:
        """Briefly: a thread that waits for a silent pipe cannot be woken."""
        self._thread.join(0.3)

    def _run(self, items: Iterator[Any], stopped: Event) -> None:
        try:
            for item in items:
                if stopped.is_set():
                    break
                self._queue.put(item)
        except Exception as error:
            self._queue.put(error)
        self._queue.put(None)


class _Heard:
    """The sound in short slices, with silence in its breaks, and the clock on which it is heard."""

    def __init__(self, sound: LiveSound, stopped: Event) -> None:
        stamped = ((time.perf_counter(), chunk) for chunk in sound.chunks if len(chunk))
        self._arrivals = _Ahead(stamped, stopped, _HELD_CHUNKS)
        self._rate_hz, self._stopped = sound.rate_hz, stopped
        self.clock = PlayoutClock(time.perf_counter())

    def __iter__(self) -> Iterator[Array]:
        arrival, in_break = self._arrivals.next(), False
        self.clock.resume(arrival[0] if arrival else 0)
        step = round(_SLICE_S * self._rate_hz)
        while arrival is not None and not self._stopped.is_set():
            now_s, chunk = arrival
            self.clock.arrived(len(chunk) / self._rate_hz, now_s)
            yield from (chunk[at : at + step] for at in range(0, len(chunk), step))
            self._stopped.wait(self.clock.end_s - LONGEST_LEAD_S - time.perf_counter())
            may_be_late = not in_break and self.clock.end_s - now_s < _FAR_AHEAD_S
            limit_s = self.clock.end_s + _BREAK_S * may_be_late
            try:
                arrival, in_break = self._arrivals.next(limit_s - time.perf_counter()), False
            except Empty:
                if not in_break:
                    self.clock.resume(time.perf_counter())
                arrival = self.clock.end_s, np.zeros(round(_SILENCE_S * self._rate_hz), np.float32)
                in_break = True

    def join(self) -> None:
        self._arrivals.join()
