"""What an experiment file describes."""

from dataclasses import dataclass, field
from typing import Any

from talkmotion.clock import FRAME_RATE_HZ

REAL = "real"
"""The name under which tables and claims refer to the tracked motion itself."""

HEAD = "head_rotation"

DEFAULT_MODEL = "modern"
"""The run that animates by default, in a folder where it was fitted to real footage."""
READY_MADE = "general"
"""The model that animates everywhere else."""

DRAWN = {"photoreal": "mp4", "modes": "png", "mouth": "mp4", "face": "mp4"}
"""The kinds of figure that are files of their own, with their suffixes."""


@dataclass(frozen=True)
class Recipe:
    """Everything that decides a run's weights, apart from the data and the seed."""

    model: str
    features: str
    target: str
    settings: dict[str, Any]
    encoder: str | None = None
    frames: str = "all"
    withhold: float = 0.0
    extra_speech: bool = False
    start: str | None = None
    """The ready-made model to go on from, unless it has heard the test clips."""

    @property
    def context_s(self) -> float:
        """The widest span of speech that the model hears at once."""
        context = self.settings.get("context", 1)
        frames = max(context) if isinstance(context, list) else context
        return frames * self.settings.get("pool", 1) / FRAME_RATE_HZ


@dataclass(frozen=True)
class Run:
    name: str
    label: str
    role: str
    recipe: Recipe
    home: str
    """The first run with this recipe, whose files this one shares."""
    only: str = ""
    """The preset under which alone the run is made. `full` makes those of `paper` too."""
    experiment: str = ""
    """The runs of one experiment are corrected for each other in the tests against chance."""
    error_share: float = 1.0
    """The share of the 5% of false verdicts on the head that this experiment may spend."""


@dataclass(frozen=True, order=True)
class Measure:
    """A metric, and what it is taken on."""

    metric: str
    target: str = HEAD
    split: str = "test"
    frames: str = "all"
    output: str = "prediction"

    @property
    def name(self) -> str:
        """As in metrics.tsv: the metric, then whatever is not the default."""
        usual = ("test", "all", "prediction")
        extras = [part for part in (self.split, self.frames, self.output) if part not in usual]
        return "_".join([self.metric, *extras])

    @property
    def key(self) -> str:
        return f"{self.target}/{self.name}"


@dataclass(frozen=True)
class Column:
    label: str
    metric: str
    split: str = "test"
    frames: str = "all"
    replaces: str = ""
    """The label of a column whose published values it took over. The TSV file keeps its order."""


@dataclass(frozen=True)
class Row:
    labels: list[str]
    run: str = ""
    output: str = "prediction"
    published: dict[str, float] = field(default_factory=dict)
    tests: float = 1.0
    """The factor by which its p-values against chance are corrected. The plan fills it in."""


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    columns: list[Column]
    rows: list[Row]
    stub: list[str] = field(default_factory=lambda: ["System"])
    note: str = ""
    kind: str = "scores"
    target: str = HEAD
    across: bool = False
    bars: bool = False
    by_speaker: bool = False
    """Where each speaker has their own models, each has rows of their own too."""

    def measure(self, row: Row, column: Column) -> Measure:
        return Measure(column.metric, self.target, column.split, column.frames, row.output)


@dataclass(frozen=True)
class Figure:
    name: str
    title: str
    kind: str
    runs: list[str]
    axes: list[str] = field(default_factory=lambda: ["pitch", "yaw", "roll"])
    target: str = HEAD


@dataclass(frozen=True)
class Claim:
    text: str
    metric: str
    better: list[str]
    worse: list[str]
    frames: str = "all"
    target: str = HEAD
    published_metric: str = ""
    """The paper's own score, if the claim is judged on another."""
    published: dict[str, float] = field(default_factory=dict)
    """By run, the paper's values that none of its tables holds."""

    @property
    def measure(self) -> Measure:
        return Measure(self.metric, self.target, frames=self.frames)

    @property
    def published_measure(self) -> Measure:
        return Measure(self.published_metric or self.metric, self.target, frames=self.frames)


@dataclass(frozen=True)
class Paper:
    name: str
    title: str
    citation: str
    choices: list[str]
    runs: list[str]
    tables: list[Table]
    figures: list[Figure]
    claims: list[Claim]

    def mentioned_runs(self) -> list[str]:
        names = self.runs + [row.run for table in self.tables for row in table.rows if row.run]
        names += [name for figure in self.figures for name in figure.runs]
        names += [name for claim in self.claims for name in claim.better + claim.worse]
        return list(dict.fromkeys(names))

    def published(self, claim: Claim) -> dict[str, float]:
        """What the paper prints for each run, in the score on which it makes the claim."""
        return {
            row.run: row.published[column.label]
            for table in self.tables
            for row in table.rows
            for column in table.columns
            if column.label in row.published
            and table.measure(row, column) == claim.published_measure
        } | claim.published


@dataclass(frozen=True)
class Unserved:
    """A paper that asks for something that the corpus lacks."""

    title: str
    needs: list[str]
    wholly: bool
