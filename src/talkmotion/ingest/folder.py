"""Find the recordings in a folder: videos, and motion or articulography with their sound."""

import os
import re
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from pathlib import Path

from talkmotion.errors import TalkmotionError
from talkmotion.ingest import motion_formats
from talkmotion.ingest.ema_formats import EMA_SUFFIXES, ema_format
from talkmotion.ingest.ema_pairs import pair_sounds, stem_of
from talkmotion.ingest.kinds import offers
from talkmotion.ingest.video_sounds import sounds_of
from talkmotion.source import Source

VIDEO_SUFFIXES = frozenset(
    f".{suffix}"
    for suffix in re.findall(
        r"\w+",
        "3g2 3gp asf avi divx dv f4v flv m2t m2ts m4v mkv mov mp4 mpeg mpg mts mxf ogv qt ts vob "
        "webm wmv",
    )
)
# Lossless first: of several sound files with one stem, the earliest here is used.
SOUND_SUFFIXES = (
    *(".wav", ".flac", ".aiff", ".aif", ".caf", ".sph"),
    *(".m4a", ".ogg", ".opus", ".mp3", ".aac", ".wma"),
)
Skipped = list[tuple[str, str]]
"""Names, each with the reason why it is no source."""

_SYSTEM_FOLDERS = frozenset({"__MACOSX", "$RECYCLE.BIN", "@eaDir", "System Volume Information"})
_UNREAD_MOTION = frozenset(
    f".{suffix}"
    for suffix in re.findall(r"\w+", "amc anim c3d dae fbx glb gltf h5 htr npy pkl pt tak trc xlsx")
)
_LIVE_LINK_PASS = re.compile(r"_(cal|raw|neutral)$")
_IEMOCAP_LISTENER = re.compile(r"Ses\d\d(?:F_\w+_M|M_\w+_F)\d+")
_IEMOCAP_DIALOGUE = re.compile(r"Ses\d\d[FM]_(?:impro|script)\d+[a-z]?(?:_\d+[a-z]?)?")
_DIALOGUE = "the sound of IEMOCAP's dialogues holds both actors; use its folder sentences"
_Media = dict[tuple[Path, str], list[Path]]


def scan(videos: Path, ignore: Sequence[Path] = ()) -> tuple[list[Source], Skipped]:
    """The sources in a folder and all below it, or the source that one file stands for."""
    if videos.is_file():
        found = source_of(videos, name_of(videos, videos.parent))
        return ([found], []) if isinstance(found, Source) else ([], [found])
    if not videos.is_dir():
        raise TalkmotionError(f"{videos}: no such folder or file. Check the setting `videos`.")
    skipped: Skipped = []
    files = list(walk(videos, ignore, skipped))
    return _pair(files, videos, skipped), skipped


def source_of(path: Path, name: str) -> Source | tuple[str, str]:
    """The source for a file that a user named, whatever its suffix; or its name and a reason."""
    suffix = path.suffix.lower()
    if kind := suffix not in VIDEO_SUFFIXES and ema_format(path):
        sound = _sound_of_ema(path, kind)
        return (name, sound) if isinstance(sound, str) else Source(name, sound, path)
    if suffix not in motion_formats.SUFFIXES and suffix not in SOUND_SUFFIXES:
        return Source(name, path, sound_beside=_sound_beside(path))
    # IEMOCAP and OpenFace keep the sound in another folder.
    folders = {path.parent, *_sound_folders(path)}
    beside = [file for folder in folders if folder.is_dir() for file in sorted(folder.iterdir())]
    stem = _take(path)
    files = [
        file
        for file in beside
        if _take(file) == stem
        and file.is_file()
        and (file == path or file.suffix.lower() != suffix)
    ]
    skipped: Skipped = []
    found = _pair(files, Path(path.absolute().anchor), skipped)
    # Head motion has the first claim to a sound that articulography shares.
    for source in sorted(found, key=lambda source: "coils" in offers(source)):
        if path in (source.path, source.motion_path):
            return Source(name, source.path, source.motion_path)
    if suffix in SOUND_SUFFIXES:
        return name, next((why for n, why in skipped if Path(n).name == path.name), _SOUND_ALONE)
    reasons = [reason for other, reason in skipped if Path(other).name == path.name]
    return name, reasons[0] if reasons else "it is neither a video nor a known motion format"


def name_of(path: Path, root: Path) -> str:
    """The path below `root`, with any bytes that are not UTF-8 spelled out."""
    below = path.relative_to(root) if path.is_relative_to(root) else path
    return os.fsencode(below.as_posix()).decode("utf-8", "backslashreplace")


_SOUND_ALONE = "it is sound alone; put a video or a motion file of the same name beside it"


def walk(root: Path, ignore: Sequence[Path], skipped: Skipped) -> Iterator[Path]:
    """The files below `root` that are not hidden. What cannot be listed is added to `skipped`."""
    seen = {_identity(path) for path in ignore if path.exists()} - {_identity(root)}
    folders = deque([root])
    while folders:
        folder = folders.popleft()
        try:
            if _identity(folder) in seen:
                continue
            seen.add(_identity(folder))
            entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
        except OSError as error:
            skipped.append((name_of(folder, root), f"it cannot be listed ({error.strerror})"))
            continue
        for entry in entries:
            if entry.name.startswith((".", "~$")) or entry.name in _SYSTEM_FOLDERS:
                continue
            path = folder / entry.name
            # Path's tests answer False for a link that loops, where DirEntry's raise.
            plain = path if entry.is_symlink() else entry
            if plain.is_dir():
                # Links wait until last, so that a folder goes by its own name.
                (folders.append if entry.is_symlink() else folders.appendleft)(path)
            elif plain.is_file():
                yield path
            elif path.suffix.lower() in VIDEO_SUFFIXES:
                skipped.append((name_of(path, root), "it is a broken link or not a regular file"))


def _sound_beside(video: Path) -> Path | None:
    named = (video.with_suffix(case) for s in SOUND_SUFFIXES for case in (s, s.upper()))
    # Path's own test raises on an overlong name.
    return next((path for path in named if os.path.isfile(path)), None)  # noqa: PTH113


def _sound_of_ema(path: Path, kind: str) -> Path | str:
    """Looks beside the file, and failing that in the folders that lie beside its own."""
    home = Path(os.path.abspath(path.parent))  # noqa: PTH100 (resolve would follow links)
    suffixes = (*SOUND_SUFFIXES, *sorted(EMA_SUFFIXES))
    names = [path.stem + case for suffix in suffixes for case in (suffix, suffix.upper())]

    def namesakes(folder: Path) -> list[Path]:
        # Path's own test raises where a folder may not be read.
        return [folder / name for name in names if os.path.isfile(folder / name)]  # noqa: PTH113

    if beside := _sounds(namesakes(path.parent)):
        return pair_sounds({path: kind}, beside)[path]
    folders = [folder for folder in sorted(home.parent.glob("[!.]*/")) if folder != home]
    files = [file for folder in folders for file in namesakes(folder)]
    whole = home / path.name
    sound = pair_sounds(_ema_kinds(files) | {whole: kind}, _sounds(files))[whole]
    return path if sound == whole else sound


def _ema_kinds(files: list[Path]) -> dict[Path, str]:
    named = (path for path in files if path.suffix.lower() in EMA_SUFFIXES)
    return {path: kind for path in named if (kind := ema_format(path))}


def _sounds(files: list[Path]) -> list[Path]:
    sounds = (path for path in files if path.suffix.lower() in SOUND_SUFFIXES)
    return sorted(sounds, key=lambda path: (_sound_rank(path), path))


def _identity(folder: Path) -> str:
    return os.path.realpath(folder)


def _pair(files: list[Path], root: Path, skipped: Skipped) -> list[Source]:
    dialogues = {path for path in files if _is_iemocap_dialogue(path)}
    folders = {next(p for p in path.parents if p.name == "dialog") for path in dialogues}
    skipped += [(name_of(folder, root), _DIALOGUE) for folder in sorted(folders)]
    files = [path for path in files if path not in dialogues]
    media: _Media = defaultdict(list)
    motions: dict[Path, str] = {}
    for path in files:
        suffix = path.suffix.lower()
        if suffix in VIDEO_SUFFIXES or suffix in SOUND_SUFFIXES:
            media[path.parent, stem_of(path)].append(path)
        elif suffix in motion_formats.SUFFIXES:
            try:
                if kind := motion_formats.motion_format(path):
                    motions[path] = kind
            except OSError as error:
                skipped.append((name_of(path, root), f"it cannot be read ({error.strerror})"))

    # Articulography comes first, so that a sheet's row about a shared sound goes to the motion.
    sources = []
    for path, outcome in pair_sounds(_ema_kinds(files), _sounds(files)).items():
        if isinstance(outcome, str):
            skipped.append((name_of(path, root), outcome))
        else:
            sources.append(Source(name_of(path, root), outcome, path))
    heard = {(source.path.parent, stem_of(source.path)) for source in sources}

    used = set()
    for path, kind in motions.items():
        stems = (stem_of(path), _take(path)) if kind == "livelink" else (stem_of(path),)
        places = [(folder, stem) for folder in _sound_folders(path) for stem in stems]
        places = [place for place in places if place in media]
        used.update(places)
        if reason := _unusable(path, kind, motions, bool(places)):
            skipped.append((name_of(path, root), reason))
        else:
            sound = min(media[places[0]], key=_sound_rank)
            sources.append(Source(name_of(path, root), sound, path))

    free = [path for place, paths in media.items() if place not in used for path in paths]
    videos = [path for path in free if path.suffix.lower() in VIDEO_SUFFIXES]
    beside = sounds_of(videos, _sounds(free))
    sources += [Source(name_of(p, root), p, sound_beside=beside.get(p)) for p in videos]
    heard |= {(path.parent, stem_of(path)) for path in (*videos, *beside.values())}
    alone = (path for path in free if (path.parent, stem_of(path)) not in heard)
    namesakes: _Media = defaultdict(list)
    for path in files:
        namesakes[path.parent, stem_of(path)].append(path)
    skipped += [(name_of(p, root), _alone(namesakes[p.parent, stem_of(p)])) for p in alone]
    return sources


def _alone(namesakes: Sequence[Path]) -> str:
    """Why a sound is no source, given the files of its name."""
    suffixes = _UNREAD_MOTION | (motion_formats.SUFFIXES - {".txt"})
    unread = [path.name for path in namesakes if path.suffix.lower() in suffixes]
    if not unread:
        return _SOUND_ALONE
    return (
        f"{name_of(Path(unread[0]), Path())} beside it is not motion in a known format; "
        f"convert it to {motion_formats.KNOWN}"
    )


def _is_iemocap_dialogue(path: Path) -> bool:
    return bool(_IEMOCAP_DIALOGUE.fullmatch(path.stem)) and "dialog" in path.parts[-4:-1]


def _unusable(path: Path, kind: str, motions: dict[Path, str], has_sound: bool) -> str:
    if kind == "livelink" and path.stem.endswith("_neutral"):
        return "it is a calibration pose, not a take"
    if kind == "livelink" and path.stem.endswith("_raw"):
        calibrated = path.with_stem(path.stem.removesuffix("_raw") + "_cal")
        if calibrated in motions:
            return "the calibrated file of this take is used instead"
    if kind == "iemocap" and _IEMOCAP_LISTENER.fullmatch(path.stem):
        return "the actor who wears the markers is listening, not speaking"
    if not has_sound:
        return "it is motion without sound; put a sound or video file of the same name beside it"
    return ""


def _sound_folders(motion: Path) -> list[Path]:
    """Where a motion file's sound may be, best place first."""
    folder = motion.parent
    if "MOCAP_head" in folder.parts:
        return [folder, Path(*("wav" if part == "MOCAP_head" else part for part in folder.parts))]
    # OpenFace writes into `processed`, along with a silent copy of the video.
    return [folder.parent, folder] if folder.name == "processed" else [folder]


def _sound_rank(path: Path) -> int:
    suffix = path.suffix.lower()
    return SOUND_SUFFIXES.index(suffix) if suffix in SOUND_SUFFIXES else len(SOUND_SUFFIXES)


def _take(path: Path) -> str:
    return _LIVE_LINK_PASS.sub("", stem_of(path))
