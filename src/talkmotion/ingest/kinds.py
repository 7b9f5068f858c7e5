"""The kinds of source, told apart before they are tracked. Light enough for every start-up."""

from contextlib import suppress
from dataclasses import dataclass

from talkmotion.ingest.ema_formats import ema_format
from talkmotion.ingest.motion_formats import TABLES, motion_format
from talkmotion.motion import track_files
from talkmotion.source import Source


@dataclass(frozen=True)
class Kind:
    offers: frozenset[str]
    """Some of "head", "video" (so there are landmarks), "expression" and "coils"."""
    module: str
    function: str
    """Of that module. It fills the track's folder, given the source, the folder and settings."""
    takes: tuple[str, ...] = ()
    """Its further parameters: "workers", "motion_files" or "articulography"."""
    files: tuple[str, ...] = ()
    """What it writes besides the track and the sound."""


KINDS = {
    "video": Kind(
        frozenset({"head", "video", "expression"}),
        "talkmotion.vision.tracker",
        "track_source",
        takes=("workers",),
        files=(track_files.LANDMARKS, track_files.LANDMARK_INDEX),
    ),
    "head": Kind(
        frozenset({"head"}), "talkmotion.readers.importer", "import_motion", ("motion_files",)
    ),
    "livelink": Kind(
        frozenset({"head", "expression"}),
        "talkmotion.readers.importer",
        "import_motion",
        takes=("motion_files",),
        files=(track_files.WEIGHTS,),
    ),
    "articulography": Kind(
        frozenset({"coils"}),
        "talkmotion.readers.ema_importer",
        "import_ema",
        takes=("articulography",),
        files=(track_files.COILS,),
    ),
}


def kind_of(source: Source) -> Kind:
    if source.motion_path is None:
        return KINDS["video"]
    if ema_format(source.motion_path):
        return KINDS["articulography"]
    # A file that cannot be read is reported by the track stage.
    with suppress(OSError):
        if motion_format(source.motion_path) in ("livelink", TABLES[1]):
            return KINDS["livelink"]
    return KINDS["head"]


def offers(source: Source) -> frozenset[str]:
    """What can be learnt from a source."""
    return kind_of(source).offers
