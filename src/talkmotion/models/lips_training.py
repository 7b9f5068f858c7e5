"""Training the network of `lips` on augmented excerpts."""

from functools import partial

import numpy as np
import torch
from torch import Tensor, nn

from talkmotion.arrays import Array
from talkmotion.models.base import Curve, Examples, Settings, TrainingData
from talkmotion.models.context import Windows, moments
from talkmotion.models.lips import LEAD_FRAMES, TAPS, Inputs, dilations, forward
from talkmotion.models.training import Schedule, pick_device, train
from talkmotion.speech.augment import Augmenter
from talkmotion.speech.listening import STEP_FRAMES, Listener
from talkmotion.speech.spectral import BANDS

_EXCERPT_FRAMES, _EVERY_FRAMES = 320, 100
_SMALLEST_SCALE = 0.05
_TEMPO = 0.15
_CHANGE_WEIGHT = 2.0


def fit_lips(
    data: TrainingData, channels: Array, stress: Array, settings: Settings, seed: int, device: str
) -> tuple[dict[str, Array], Curve]:
    """The weights for `Lips`. `stress` is how much each of the motion's `channels` counts."""
    torch.manual_seed(seed)
    mean, deviation = moments(data.train.features)
    scale = np.maximum(
        moments([clip[:, channels] for clip in data.train.motion])[1], _SMALLEST_SCALE
    )
    fixed = {"features_mean": mean, "features_scale": deviation, "scale": scale}
    training = _Excerpts(data.train, channels, fixed, settings["augment"], seed)
    validation = _Excerpts(data.validation, channels, fixed, settings["augment"], None)
    outputs = STEP_FRAMES * len(channels)
    inputs = training[np.arange(1)].shape[-1] - outputs - STEP_FRAMES
    weights = _starting_weights(inputs, outputs, settings).to(pick_device(device))
    pasts = [partial(_after_zeros, (TAPS - 1) * gap) for gap in dilations(settings["layers"])]
    shares = torch.tensor(stress / stress.sum(), dtype=torch.float32, device=weights["in"].device)

    def drop(values: Tensor) -> Tensor:
        # One mask for a whole excerpt is far cheaper to draw than one for each step.
        kept = nn.functional.dropout(
            torch.ones_like(values[:1]), settings["dropout"], weights.training
        )
        return values * kept

    def loss(batch: Tensor) -> Tensor:
        heard, real, counted = batch.split([inputs, outputs, STEP_FRAMES], dim=-1)
        predicted = forward(dict(weights), heard, pasts, drop)
        # Below zero is as good as zero, which lets the lips close fully.
        error = _in_frames(torch.where(real > 0, predicted, predicted.clamp(min=0)) - real)
        counted = _in_frames(counted)
        change = error.diff(dim=1, prepend=error[:, :1])
        squares = (error.square() + _CHANGE_WEIGHT * change.square()) * counted
        return (squares @ shares).sum() / counted.sum().clamp(min=1)

    curve = train("Lips", weights, loss, [training], [validation], Schedule.of(settings))
    return fixed | {name: value.detach().cpu().numpy() for name, value in weights.items()}, curve


class _Excerpts(Windows):
    """`excerpts[indices]` is (steps, indices, values): inputs, motion, and which frames count.

    The clips are laid end to end. Without a seed, an index gives the same excerpt every time.
    """

    def __init__(
        self,
        examples: Examples,
        channels: Array,
        fixed: dict[str, Array],
        augment: bool,
        seed: int | None,
    ) -> None:
        self._features = np.concatenate(examples.features)
        motion = np.concatenate([clip[:, channels] for clip in examples.motion]) / fixed["scale"]
        self._goals = np.column_stack([motion, np.concatenate(examples.counted)]).astype(np.float32)
        self._scaling = fixed["features_mean"], fixed["features_scale"]
        self._augmenter = Augmenter() if augment else None
        self._random = None if seed is None else np.random.default_rng(seed)

    def __len__(self) -> int:
        return -(-len(self._features) // _EVERY_FRAMES)

    def __getitem__(self, indices: Array | slice) -> Array:
        pairs = [self._excerpt(index) for index in np.arange(len(self))[indices]]
        features, goals = (np.stack(side, axis=1) for side in zip(*pairs, strict=True))
        inputs = Inputs(*self._scaling)(Listener().hear(features[..., :BANDS]), features)
        late = np.pad(goals[:-LEAD_FRAMES], ((LEAD_FRAMES, 0), (0, 0), (0, 0)))
        steps = late.reshape(len(inputs), STEP_FRAMES, *late.shape[1:]).swapaxes(1, 2)
        motion = steps[..., :-1].reshape(*inputs.shape[:2], -1)
        return np.concatenate([inputs, motion, steps[..., -1]], axis=-1, dtype=np.float32)

    def _excerpt(self, index: int) -> tuple[Array, Array]:
        random = self._random or np.random.default_rng(index)
        tempo = np.exp(random.uniform(-_TEMPO, _TEMPO)) if self._augmenter else 1
        places = (index + random.random()) * _EVERY_FRAMES + tempo * np.arange(_EXCERPT_FRAMES)
        rows = places.astype(int) % len(self._features)
        features, goals = self._features[rows], self._goals[rows]
        if self._augmenter:
            audible = np.full(_EXCERPT_FRAMES, random.random() > 0.06)
            goals[~audible, :-1] = 0
            features[:, :BANDS] = self._augmenter(features[:, :BANDS], audible, random)
            # Pretrained features cannot be augmented, so the network must learn to do without.
            if not audible.all() or random.random() < 0.25:
                features[:, BANDS:] = self._scaling[0][BANDS:]
        return features, goals


def _starting_weights(inputs: int, outputs: int, settings: Settings) -> nn.ParameterDict:
    hidden = settings["hidden"]

    def drawn(size: float, *shape: int) -> Tensor:
        return torch.randn(shape) * size / np.sqrt(np.prod(shape[:-1]))

    weights = {"in": drawn(0.5, inputs, hidden), "in_bias": torch.zeros(hidden)}
    for layer in range(settings["layers"]):
        weights[f"taps{layer}"] = drawn(1.4, TAPS, hidden, hidden)
        weights[f"bias{layer}"] = torch.zeros(hidden)
        weights[f"back{layer}"] = drawn(0.5, hidden, hidden)
    weights |= {"out": drawn(0.1, hidden, outputs), "out_bias": torch.full((outputs,), 0.5)}
    return nn.ParameterDict({name: nn.Parameter(value) for name, value in weights.items()})


def _after_zeros(steps: int, values: Tensor) -> Tensor:
    return nn.functional.pad(values, (0, 0, 0, 0, steps, 0))


def _in_frames(steps: Tensor) -> Tensor:
    """(steps, excerpts, frames of a step x values) as (excerpts, frames, values)."""
    return steps.transpose(0, 1).reshape(steps.shape[1], STEP_FRAMES * len(steps), -1)
