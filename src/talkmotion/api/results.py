"""Reads what a run left under results/. Nothing here writes, or runs a plugin."""

import re
from collections.abc import Sequence
from dataclasses import asdict, fields
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from talkmotion.arrays import Frames
from talkmotion.clock import FRAME_RATE_HZ
from talkmotion.corpus.dataset import dataset_path, load_clips
from talkmotion.corpus.manifest import Clip, Corpus, Rejection
from talkmotion.corpus.predictions import load_motion
from talkmotion.errors import TalkmotionError
from talkmotion.experiments.spec import HEAD, REAL
from talkmotion.motion import track_files
from talkmotion.motion.about import load_about
from talkmotion.motion.conversions import can_convert, convert
from talkmotion.motion.track import Track
from talkmotion.schema import unknown

_ANGLES, _PLACES = ["pitch_deg", "yaw_deg", "roll_deg"], ["x_mm", "y_mm", "z_mm"]
_SOURCE_FIELDS = (
    *("duration_s", "offset_s", "estimated_offset_s", "offset_sure"),
    *("speaker", "url", "title", "date", "licence", "key"),
)
_NUMBERS = frozenset(
    {
        *("value", "chance", "published", "difference", "detectable", "clips", "seeds", "units"),
        *("ci_low", "ci_high", "beyond_chance", "beyond_ci_low", "beyond_ci_high"),
    }
)
_YES_OR_NO = frozenset({"run_beats_chance", "published_claim"})
_GUARDED = re.compile(r"^'(?=\s*[=+\-@])")


def load_results(folder: str | Path = ".") -> "RunResults":
    """From a working folder, or from its results/. Each table is read when it is first used."""
    given = Path(folder).expanduser()
    for results in (given / "results", given):
        if (results / "corpus/corpus.json").is_file():
            return RunResults(results.absolute())
    raise TalkmotionError(
        f'{given}: it holds no results. Name a folder in which "talkmotion run" has run.'
    )


class RunResults:
    """Times are seconds on a source's audio clock. Names are as they were given, unescaped."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._corpus = Corpus.load(folder / "corpus/corpus.json")

    @property
    def synthetic(self) -> bool:
        return self._corpus.synthetic

    @cached_property
    def metrics(self) -> pd.DataFrame:
        return self._tsv("metrics.tsv")

    @cached_property
    def speaker_metrics(self) -> pd.DataFrame:
        return self._tsv("speaker_metrics.tsv")

    @cached_property
    def claims(self) -> pd.DataFrame:
        return self._tsv("claims.tsv")

    @cached_property
    def clips(self) -> pd.DataFrame:
        table = _records(self._corpus.clips, Clip).rename(columns={"name": "clip"})
        speakers = [self._corpus.recordings[clip.source].speaker for clip in self._corpus.clips]
        return table.assign(speaker=speakers)

    @cached_property
    def rejected(self) -> pd.DataFrame:
        return _records(self._corpus.rejected, Rejection)

    @cached_property
    def sources(self) -> pd.DataFrame:
        kept_s = self._corpus.kept_s()
        rows = [
            [name, kept_s[name], *(getattr(recording, field) for field in _SOURCE_FIELDS)]
            for name, recording in self._corpus.recordings.items()
        ]
        return pd.DataFrame(rows, columns=["source", "kept_s", *_SOURCE_FIELDS])

    @cached_property
    def tracks(self) -> pd.DataFrame:
        """Every source's `track`, one under the other."""
        names = [name for name, recording in self._corpus.recordings.items() if recording.key]
        return _stacked([self.track(name) for name in names], "source")

    @cached_property
    def predictions(self) -> pd.DataFrame:
        """Every run's `prediction` of the head, and the real motion as the run "real"."""
        return _stacked([self.prediction(run) for run in self.runs], "run", "clip")

    @property
    def runs(self) -> list[str]:
        """Those that have been scored. Runs of equal recipes stand under the first one's name."""
        scored = {path.parent.name for path in self.folder.glob("runs/*/motion.npz")}
        return sorted(scored | {REAL})

    def track(self, source: str) -> pd.DataFrame:
        """A row for each frame of one source. The pose is NaN where no face was tracked."""
        if source not in self._corpus.recordings:
            raise unknown("source", source, self._corpus.recordings, str(self.folder))
        if not (key := self._corpus.recordings[source].key):
            raise TalkmotionError(f"{source}: it was skipped. The table `rejected` says why.")
        track = Track.load(self.folder / "tracks" / key / track_files.TRACK)
        pose = np.hstack([np.degrees(track.rotation_rad), track.translation_mm])
        pose[~(track.success & track.has_head)] = np.nan
        columns = {"time_s": track.times_s, "success": track.success}
        columns |= {"confidence": track.confidence}
        columns |= dict(zip(_ANGLES + _PLACES, pose.T, strict=True))
        return pd.DataFrame({"source": source, **columns})

    def prediction(self, run: str, target: str = HEAD) -> pd.DataFrame:
        """A row for each 10 ms of the test clips, from the run's first seed.

        It has no rows if the run does not predict the target.
        """
        if run not in self.runs:
            raise unknown("run", run, self.runs, str(self.folder))
        clips, motion = self._corpus.split("test"), self._motion(run, target)
        made = [(clip, frames) for clip, frames in zip(clips, motion, strict=False) if len(frames)]
        lengths = [clip.frames.stop - clip.frames.start for clip, _ in made]
        if motion and (len(motion) != len(clips) or lengths != [len(m) for _, m in made]):
            raise TalkmotionError(
                f'{self.folder}: "{run}" was scored on an earlier corpus. Run it again, or remove '
                "its folder under runs/."
            )
        channels = _ANGLES if target == HEAD else load_about(self.folder / "data", target).channels
        parts = [
            pd.DataFrame(frames, columns=channels or None).assign(
                clip=clip.name, time_s=(clip.frames.start + np.arange(len(frames))) / FRAME_RATE_HZ
            )
            for clip, frames in made
        ]
        table = _stacked(parts, "clip") if parts else pd.DataFrame(columns=["clip", "time_s"])
        values = [name for name in table if name not in ("clip", "time_s")]
        return table.assign(run=run)[["run", "clip", "time_s", *values]]

    def _motion(self, run: str, target: str) -> list[Frames]:
        if run == REAL:
            path = dataset_path(self.folder / "data", target, "test")
            return load_clips(path) if path.is_file() else []
        outputs = load_motion(self.folder / "runs" / run / "motion.npz")
        if target == HEAD:
            return outputs.get("prediction", [])
        own = next((name for name in outputs if can_convert(name, target)), None)
        return [convert(clip, own, target) for clip in outputs[own]] if own else []

    def _tsv(self, name: str) -> pd.DataFrame:
        if not (path := self.folder / name).is_file():
            raise TalkmotionError(f'{path}: not made yet. Run "talkmotion run results/{name}".')
        # As text first: a speaker may be called "NA", and a run "007".
        table = pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False)
        for column in table:
            if column in _NUMBERS:
                table[column] = pd.to_numeric(table[column])
            elif column in _YES_OR_NO:
                table[column] = table[column].map({"yes": True, "no": False}).astype("boolean")
            else:
                table[column] = table[column].str.replace(_GUARDED, "", regex=True)
        return table


def _records(rows: Sequence[Clip | Rejection], kind: type[Clip | Rejection]) -> pd.DataFrame:
    return pd.DataFrame(map(asdict, rows), columns=[field.name for field in fields(kind)])


def _stacked(parts: list[pd.DataFrame], *names: str) -> pd.DataFrame:
    """The columns of `names` repeat a few values over many rows, so they become categories."""
    filled = [part for part in parts if len(part)] or parts[:1] or [pd.DataFrame(columns=names)]
    return pd.concat(filled, ignore_index=True).astype(dict.fromkeys(names, "category"))
