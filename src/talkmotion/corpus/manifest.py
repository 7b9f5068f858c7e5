"""The corpus: clips that point into their sources, and an account of everything else."""

from dataclasses import asdict, dataclass, field
from pathlib import Path

from talkmotion.clock import FRAME_RATE_HZ
from talkmotion.storage import load_json, save_json

SPLIT_GAP = "gap between splits"


@dataclass(frozen=True)
class Recording:
    """What became known about one source."""

    name: str
    key: str = ""
    """Its folder under the tracks; empty for a source that was skipped."""
    duration_s: float = 0.0
    offset_s: float = 0.0
    """The correction in use: the picture at t + offset_s belongs to the sound at t."""
    estimated_offset_s: float | None = None
    offset_sure: bool = False
    cuts_s: list[float] = field(default_factory=list)
    speaker: str = ""
    url: str = ""
    title: str = ""
    date: str = ""
    licence: str = ""
    notes: str = ""
    """Those of its track."""
    tracked_s: list[list[float]] = field(default_factory=list)
    """The spans that have both a face and sound."""
    has_head: bool = True
    """False for a take with head rotation off."""
    adrift_s: list[list[float]] = field(default_factory=list)
    """The kept spans in which the camera spoils the head's position."""
    measured: dict[str, float] = field(default_factory=dict)
    """See `segment.Segmentation`."""


@dataclass(frozen=True)
class Clip:
    name: str
    source: str
    start_s: float
    end_s: float
    split: str
    """Its part in one fold. Empty until a protocol has divided the corpus."""
    face_only: str = ""
    """Why the clip has no head motion. Empty if it has."""
    head_only: str = ""
    """Why its lips cannot be used. Empty if they can."""

    @property
    def frames(self) -> slice:
        """The clip's frames among those of its whole source, at 100 a second."""
        return slice(round(self.start_s * FRAME_RATE_HZ), round(self.end_s * FRAME_RATE_HZ))

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True)
class Rejection:
    source: str
    start_s: float
    end_s: float
    reason: str

    @property
    def kind(self) -> str:
        """The reason, without the name of a duplicate's original."""
        return "duplicate" if self.reason.startswith("duplicate of ") else self.reason


@dataclass(frozen=True)
class Corpus:
    recordings: dict[str, Recording]
    clips: list[Clip]
    rejected: list[Rejection]
    blocked: list[str]
    moved: list[str]
    """See `protocols.blocks.Division` for these two."""
    synthetic: bool
    stamp: str
    """Changes whenever a track does, even if every span stays the same."""
    lacks_head: bool = False
    """Too few clips have head motion to learn it from, so none is used for that."""
    split_by: str = "source"
    standardised: bool = False
    """Its datasets say how to bring each speaker to the typical one."""
    twins: list[list[str]] = field(default_factory=list)
    """Pairs of sources whose clips share sound, because the user insisted on keeping both."""
    rules: dict[str, float] = field(default_factory=dict)
    """The settings under `segment:` by which it was cut. Empty if they were not stored."""
    filmed: bool = True
    """Some source is a video, so that the rules on pictures applied."""

    def speaker(self, clip: Clip) -> str:
        """Empty if nobody is named."""
        return self.recordings[clip.source].speaker

    def person(self, clip: Clip) -> str:
        """Equal for clips that are known to be of one person: by their speaker or their source."""
        return f"speaker {name}" if (name := self.speaker(clip)) else f"source {clip.source}"

    def speakers(self, split: str = "") -> list[str]:
        """The named ones who have clips, in one split or in any."""
        clips = self.split(split) if split else self.clips
        return sorted({self.speaker(clip) for clip in clips} - {""})

    def has_head(self, clip: Clip) -> bool:
        return not (self.lacks_head or clip.face_only)

    def has_position(self, clip: Clip) -> bool:
        """Whether the head's translation can be used as well as its rotation."""
        adrift_s = self.recordings[clip.source].adrift_s
        spoiled = any(start < clip.end_s and clip.start_s < end for start, end in adrift_s)
        return self.has_head(clip) and not spoiled

    @property
    def head_only_s(self) -> float:
        return sum(clip.duration_s for clip in self.clips if clip.head_only)

    @property
    def clips_s(self) -> float:
        """The length of all clips. With the rejected spans and gaps, that is all the footage."""
        return sum(clip.duration_s for clip in self.clips)

    @property
    def face_only_s(self) -> float:
        return sum(clip.duration_s for clip in self.clips if clip.face_only)

    @property
    def usable_s(self) -> float:
        """The footage that is fit to learn from, before gaps are taken out between its blocks."""
        gaps = [span for span in self.rejected if span.reason == SPLIT_GAP]
        return sum(span.end_s - span.start_s for span in gaps) + self.clips_s

    def split(self, name: str) -> list[Clip]:
        return [clip for clip in self.clips if clip.split == name]

    def split_s(self, name: str) -> float:
        return sum(clip.duration_s for clip in self.split(name))

    def kept_s(self) -> dict[str, float]:
        """By source name."""
        kept_s = dict.fromkeys(self.recordings, 0.0)
        for clip in self.clips:
            kept_s[clip.source] += clip.duration_s
        return kept_s

    def save(self, path: Path) -> None:
        content = asdict(self)
        if not self.twins:
            del content["twins"]
        save_json(path, "corpus", content)

    @classmethod
    def load(cls, path: Path) -> "Corpus":
        content = load_json(path, "corpus")
        content["recordings"] = {k: Recording(**v) for k, v in content["recordings"].items()}
        content["clips"] = [Clip(**clip) for clip in content["clips"]]
        content["rejected"] = [Rejection(**span) for span in content["rejected"]]
        return cls(**content)
