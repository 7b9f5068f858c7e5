"""Folds, the protocol that they make up, and where each one's files lie."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from talkmotion.corpus.manifest import Corpus
from talkmotion.source import SPLITS, Source
from talkmotion.storage import load_json, save_json

FILE = "folds.json"
"""It lies beside the corpus's manifest."""


@dataclass(frozen=True)
class Place:
    """Which fold. This much is known before any footage has been judged."""

    number: int = 0
    """From 1; or 0 where there is only one."""
    speaker: str = ""
    """Whose models it trains, where each speaker has their own."""

    @property
    def speaker_folder(self) -> str:
        """The speaker's folder: a name that is safe in any path and a slash, or nothing."""
        return f"{Source(f'{self.speaker}.', Path()).key}/" if self.speaker else ""

    @property
    def score_suffix(self) -> str:
        """What follows a measure's key in the name of the speaker's own score."""
        return f"@{self.speaker_folder[:-1]}" if self.speaker else ""

    @property
    def folder(self) -> str:
        """The fold's folder below results/data. It is empty, or ends in a slash."""
        return self.speaker_folder + (f"fold{self.number}/" if self.number else "")

    def data(self, results: Path) -> Path:
        return results / "data" / self.folder

    def manifest(self, results: Path) -> Path:
        """The corpus in which each clip has its split in this fold."""
        return (self.data(results) if self.folder else results / "corpus") / "corpus.json"


def places(folds: int, speakers: Sequence[str] = ()) -> list[Place]:
    numbers = range(1, folds + 1) if folds > 1 else [0]
    return [Place(number, speaker) for speaker in speakers or [""] for number in numbers]


@dataclass(frozen=True)
class Fold:
    """Three sets of clip names. All are empty for a speaker who has too little footage."""

    train: list[str]
    validation: list[str]
    test: list[str]
    place: Place = field(default_factory=Place)

    @classmethod
    def of(cls, corpus: Corpus, place: Place) -> "Fold":
        train, validation, test = ([clip.name for clip in corpus.split(s)] for s in SPLITS)
        return cls(train, validation, test, place)

    @property
    def splits(self) -> dict[str, str]:
        """Each clip's split, by its name."""
        return {name: split for split in SPLITS for name in getattr(self, split)}

    def view(self, corpus: Corpus) -> Corpus:
        """The corpus with this fold's clips alone, each in the split that it has here."""
        splits = self.splits
        clips = [replace(c, split=splits[c.name]) for c in corpus.clips if c.name in splits]
        return replace(
            corpus, clips=clips, standardised=corpus.standardised and not self.place.speaker
        )


@dataclass(frozen=True)
class Protocol:
    folds: list[Fold]
    by: str = "source"
    """What was kept on one side. With too few sources for the folds, it is "time"."""
    gap_s: float = 0.0
    seed: int = 0
    shown: Place = field(default_factory=Place)
    """The fold whose test clips the figures show: the first that has head motion, if any has."""

    @property
    def count(self) -> int:
        """How many folds there are, or each speaker has."""
        return max(fold.place.number for fold in self.folds) or 1

    @property
    def speakers(self) -> list[str]:
        """Those who have models of their own."""
        named = (fold.place.speaker for fold in self.folds if fold.test)
        return list(filter(None, dict.fromkeys(named)))

    def tested_in(self) -> dict[str, Place]:
        """The fold that tests each clip, by the clip's name."""
        return {name: fold.place for fold in self.folds for name in fold.test}

    def save(self, manifest: Path) -> None:
        save_json(manifest.with_name(FILE), "folds", asdict(self))

    @classmethod
    def load(cls, manifest: Path) -> "Protocol":
        """The protocol of a corpus. One from before there were folds has a single fold."""
        if not (path := manifest.with_name(FILE)).is_file():
            corpus = Corpus.load(manifest)
            return cls([Fold.of(corpus, Place())], corpus.split_by)
        content = load_json(path, "folds")
        folds = [Fold(**own | {"place": Place(**own["place"])}) for own in content["folds"]]
        return cls(
            folds, content["by"], content["gap_s"], content["seed"], Place(**content["shown"])
        )


def shown_files(manifest: Path) -> tuple[Path, Path]:
    """The manifest and the data folder of the fold that figures show, given the corpus's."""
    place, results = Protocol.load(manifest).shown, manifest.parents[1]
    return place.manifest(results), place.data(results)
