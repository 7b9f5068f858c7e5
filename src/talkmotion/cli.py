"""The `talkmotion` command."""

import argparse
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext

from threadpoolctl import threadpool_limits

from talkmotion import __version__
from talkmotion.commands import animate, check_gpu, fetch, live, run, scene, score, track
from talkmotion.commands.parser import Parser
from talkmotion.runner.job import INTERRUPTED, explain

_COMMANDS = {
    "run": (run, "build the corpus, train the models and write results/report.html"),
    "track": (track, "write a video's head pose as OpenFace does"),
    "animate": (animate, "animate a head from speech or text"),
    "scene": (scene, "animate characters who speak and listen"),
    "live": (live, "send the motion to a running program"),
    "score": (score, "score another program's predictions"),
    "check-gpu": (check_gpu, "compare the GPU with the CPU"),
    "fetch": (fetch, "download the models now, not at first use"),
}
# argparse takes only the first stretch of these.
_LISTS = {"run": "targets", "animate": "audio"}


def main(arguments: Sequence[str] | None = None) -> int:
    words, parser = list(sys.argv[1:] if arguments is None else arguments), _parser()
    cut = words.index("--") if words[:1] == ["run"] and "--" in words else len(words)
    options, loose = parser.parse_known_args(words[:cut])
    options.words, options.passed_on = words[:cut], words[cut + 1 :]
    if loose and (options.command not in _LISTS or any(word.startswith("-") for word in loose)):
        parser.error(f"unrecognized arguments: {' '.join(loose)}")
    if loose:
        getattr(options, _LISTS[options.command]).extend(loose)
    if options.command == "animate" and (fault := animate.usage_fault(options)):
        parser.error(fault)
    try:
        with _animating() if options.command in ("animate", "scene", "live") else nullcontext():
            return _COMMANDS[options.command][0].run(options)
    except KeyboardInterrupt:
        again = "Interrupted. Run the same command to start again."
        print(INTERRUPTED if options.command == "run" else again, file=sys.stderr)
        return 130
    except Exception as error:
        message = explain(error)
        if message is None:
            raise
        print(message, file=sys.stderr)
        return 1


@contextmanager
def _animating() -> Iterator[None]:
    """A context in which SIGTERM acts as Ctrl-C, so scratch files go and a receiver rests."""
    is_main = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGTERM, signal.default_int_handler) if is_main else None
    try:
        # The products are small, and on a busy machine more threads only wait for each other.
        with threadpool_limits(1):
            yield
    finally:
        if before is not None:
            signal.signal(signal.SIGTERM, before)


def _parser() -> argparse.ArgumentParser:
    parser = Parser("talkmotion", description="Head and face motion from speech.")
    parser.add_argument("--version", action="version", version=f"talkmotion {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, (module, summary) in _COMMANDS.items():
        module.add_options(commands.add_parser(name, help=summary))
    return parser
