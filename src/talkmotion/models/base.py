"""The interface of a model family, and the data that it is given."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, Self

from talkmotion.arrays import Array, Frames, Mask, Samples
from talkmotion.motion.about import About

Settings = Mapping[str, Any]
"""A family's entry under `models:` in config.yaml, with one value a setting."""


@dataclass(frozen=True)
class Examples:
    """Clips as parallel lists, all at 100 frames a second."""

    features: list[Frames]
    motion: list[Frames]
    counted: list[Mask]
    """The frames to learn from. The others serve as context only."""


@dataclass(frozen=True)
class TrainingData:
    """Everything that a model may see. Test clips are not part of it."""

    train: Examples
    validation: Examples
    silence: Array
    """The features of silence, for padding."""
    extra_speech: list[Frames] = field(default_factory=list)
    """Features of speech that comes without motion."""
    about: About = field(default_factory=About)
    """What the values of the motion mean."""
    start: "Model | None" = None
    """A model that was trained elsewhere, for a family that can go on from one."""


@dataclass
class Curve:
    """The loss after each epoch of one phase of training."""

    phase: str
    train: list[float] = field(default_factory=list)
    validation: list[float] = field(default_factory=list)
    kept_epoch: int = 0


class LiveModel(Protocol):
    """Takes 16 kHz sound in pieces, and gives the frames of `performance` that are finished."""

    @property
    def moved(self) -> Sequence[int]:
        """Which of the 52 weights are ever more than zero."""

    def feed(self, samples: Samples, /) -> Frames: ...

    def finish(self) -> Frames: ...


class Model(ABC):
    """Maps (frames, inputs) features to (frames, outputs) motion.

    The family `name` lives in `talkmotion/models/name.py`, which binds its class to `FAMILY`.
    """

    scored_takes = 1
    """A family that samples is scored on several takes, so that no lucky one decides."""
    reads_visemes = False
    """Whether `perform` makes use of known phones."""

    def __init__(self, settings: Settings, inputs: int, outputs: int) -> None:
        self.settings, self.inputs, self.outputs = settings, inputs, outputs
        self.curves: list[Curve] = []
        self.fitted: dict[str, Array] = {}

    @classmethod
    def create(cls, settings: Settings, inputs: int, outputs: int, seed: int) -> Self:
        """An untrained model whose starting weights follow from the seed."""
        return cls(settings, inputs, outputs)

    @property
    def wants_gaze(self) -> bool:
        """Whether an animation is to give it eyes that hold their aim."""
        return False

    @property
    def acts(self) -> bool:
        """Whether an animation is to give it effort and living eyes unasked."""
        return False

    @property
    def blinks_per_minute(self) -> float:
        """The rate for eyes that blink by rule; by default, the usual one in conversation."""
        return 20.0

    @abstractmethod
    def fit(self, data: TrainingData, seed: int, device: str = "auto") -> None: ...

    @abstractmethod
    def predict(self, features: Frames) -> Frames: ...

    def sample(self, features: Frames, seed: int) -> Frames:
        """One take. A family that does not sample gives the same for every seed."""
        return self.predict(features)

    def samples(self, features: Frames, seeds: Sequence[int]) -> list[Frames]:
        """What `sample` gives for each seed. A family may share work among the takes."""
        return [self.sample(features, seed) for seed in seeds]

    def stream(self, seed: int) -> LiveModel | None:
        """None for a model that needs the whole sound."""
        return None

    def perform(self, seed: int, live: bool, visemes: Array | None = None) -> LiveModel | None:
        """As `stream`, with the shares of `VISEMES` after each frame if the model has them.

        Unless `live`, it may wait for seconds of sound. `visemes` has the place in `VISEMES` of
        each frame's phone, where the words are known.
        """
        return self.stream(seed)

    def state(self) -> dict[str, Array]:
        """Everything fitted, as plain arrays."""
        return self.fitted

    def restore(self, state: Mapping[str, Array]) -> None:
        self.fitted = dict(state)

    def weight_count(self) -> int | None:
        """Trainable weights between speech and motion, where the notion applies."""
        return None

    def unfiltered(self, features: Frames) -> Frames | None:
        """The prediction before smoothing, in families that smooth."""
        return None

    def reconstruct(self, motion: Frames) -> Frames | None:
        """Real motion through the family's motion autoencoder, if it has one."""
        return None

    def encode(self, features: Frames) -> Frames | None:
        """Learned features that other runs can take as input, if the family has any."""
        return None

    def decode_patterns(self, features: Frames) -> Array | None:
        """The motion pattern recognised in each frame of speech, in families that classify."""
        return None

    def label_patterns(self, motion: Frames) -> Array | None:
        """The pattern that each frame of real motion belongs to, in families that classify."""
        return None
