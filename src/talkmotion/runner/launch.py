"""Run Snakemake so that Ctrl-C or SIGTERM ends it quietly, and leaves no job running.

Ctrl-C reaches every process of a run, and each would answer with a traceback. So their error
output passes through this process, which stops showing it once the key has been pressed.
"""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import psutil

_HEARD = b"Terminating processes on user request"
_GRACE_S = 2.0
_USUAL_HANDLERS: dict[int, Any] = {
    signal.SIGINT: signal.default_int_handler,
    signal.SIGTERM: signal.SIG_DFL,
}


def launch(
    command: Sequence[str],
    take_output: Callable[[bytes], None] | None = None,
    environment: Mapping[str, str] | None = None,
    pressed: threading.Event | None = None,
) -> int:
    """The command's exit status. After Ctrl-C, KeyboardInterrupt is raised once it has ended.

    Its error output is shown, unless there is a function to `take_output`. Ctrl-C sets `pressed`.
    SIGTERM counts as Ctrl-C.
    """
    # Snakemake colours its output only on a terminal.
    on_terminal = take_output is None and hasattr(os, "openpty") and os.isatty(2)
    ours, theirs = os.openpty() if on_terminal else os.pipe()
    with os.fdopen(ours, "rb", buffering=0) as output:
        try:
            process = subprocess.Popen(command, stderr=theirs, env=environment)
        finally:
            os.close(theirs)
        interruption = _Interruption(process.pid, pressed or threading.Event())
        with process, interruption.watched():
            while chunk := _read(output.fileno()):
                if interruption.pressed.is_set():
                    interruption.unshown = interruption.unshown[-100_000:] + chunk
                else:
                    (take_output or _show)(chunk)
            process.wait()
    if interruption.pressed.is_set():
        raise KeyboardInterrupt
    return process.returncode


def _show(chunk: bytes) -> None:
    # A closed terminal or pipe is no reason to end the run.
    with suppress(OSError):
        while chunk:
            chunk = chunk[os.write(2, chunk) :]


def _read(descriptor: int) -> bytes:
    try:
        return os.read(descriptor, 2**16)
    except OSError:
        return b""  # This is how a pseudo-terminal ends.


class _Interruption:
    def __init__(self, pid: int, pressed: threading.Event) -> None:
        self.pressed, self.unshown = pressed, b""
        self._pid, self._signal = pid, int(signal.SIGINT)
        self._timer = threading.Timer(_GRACE_S, self._pass_on)

    @contextmanager
    def watched(self) -> Iterator[None]:
        in_charge = threading.current_thread() is threading.main_thread()
        free = [
            n for n, usual in _USUAL_HANDLERS.items() if in_charge and signal.getsignal(n) is usual
        ]
        for number in free:
            signal.signal(number, self._press)
        try:
            yield
        finally:
            self._timer.cancel()
            for number in free:
                signal.signal(number, _USUAL_HANDLERS[number])

    def _press(self, number: int, _: object) -> None:
        if self.pressed.is_set():
            self._signal_all(getattr(signal, "SIGKILL", signal.SIGTERM))
        else:
            self._signal = number
            self.pressed.set()
            self._timer.start()

    def _pass_on(self) -> None:
        """The signal may have been for this process alone. A second would cut the tidying short."""
        if _HEARD not in self.unshown:
            self._signal_all(signal.SIGTERM if sys.platform == "win32" else self._signal)

    def _signal_all(self, number: int) -> None:
        with suppress(psutil.Error):
            top = psutil.Process(self._pid)
            for process in (top, *top.children(recursive=True)):
                with suppress(psutil.Error):
                    process.send_signal(number)
