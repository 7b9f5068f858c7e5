"""Training the network, from nothing or on from another model's weights."""

from collections.abc import Iterable, Mapping
from itertools import chain

import numpy as np
import torch
from torch import Tensor, nn

from talkmotion.arrays import Array
from talkmotion.models.base import Curve, Settings
from talkmotion.models.context import Windows
from talkmotion.models.general import network
from talkmotion.models.general.excerpts import Excerpt
from talkmotion.models.general.network import JAW, MOTION, MOUTH, OUTPUTS, SHUT, SPEECHLESS, VISEME
from talkmotion.models.general.windows import LIVE
from talkmotion.models.training import Schedule, pick_device, train

FIXED = ("centre", "whitening")
_COMPONENTS, _WHITENING_FLOOR = 512, 0.5
# What each part counts for in the loss. The gap is what a viewer checks against the sound.
_GAP, _LIPS, _SWAY, _NOD = 1.0, 0.06, 0.03, 0.3
_WIDTH_UNIT = 0.25
"""An error of this much in the width counts as one spread in the gap does."""
_STREAM = 0.2
_STYLE_GAIN, _STYLED_SHARE = 3.0, 0.9
# The frames of a stream's window that it gives out, with some to spare.
_GIVEN = slice(-LIVE.wait - 12, -LIVE.ahead + 6)
_CHANGE, _CHANGE_FRAMES = 0.5, 4
_SHUT, _SPEECHLESS, _VISEME = 0.7, 0.5, 0.3


class Pool(Windows):
    """`pool[indices]` is (steps, indices, values): whitened inputs, the goals of two frames, and
    the number of the clip.

    Where a goal is not known, a `teacher`'s output stands in, so that its skill is not lost.
    """

    def __init__(
        self, excerpts: Iterable[Excerpt], weights: Mapping[str, Array], teacher: bool
    ) -> None:
        self._kept: list[Array] = []
        self.clips: list[int] = []
        for excerpt in excerpts:
            white, goals = network.whitened(weights, excerpt.inputs), excerpt.goals
            if teacher:
                taught = network.outputs_of(weights, white)
                taught[:, SHUT : VISEME.start] = network.chance(taught[:, SHUT : VISEME.start])
                taught[:, VISEME] = network.shares(taught[:, VISEME])
                goals = np.where(np.isnan(goals), taught, goals)
            self._kept.append(np.hstack([white, goals.reshape(len(white), -1)], dtype=np.float16))
            self.clips.append(excerpt.clip)

    def __len__(self) -> int:
        return len(self._kept)

    def __getitem__(self, indices: Array | slice) -> Array:
        chosen = np.arange(len(self))[indices]
        values = np.stack([self._kept[index] for index in chosen], axis=1)
        clips = np.broadcast_to(np.take(self.clips, chosen)[:, None], (*values.shape[:2], 1))
        return np.concatenate([values, clips], axis=-1, dtype=np.float32)


def starting_weights(some: Iterable[Excerpt], settings: Settings, seed: int) -> dict[str, Array]:
    """The inputs are so alike that, unwhitened, a short training would see only the strongest."""
    inputs = np.concatenate([excerpt.inputs for excerpt in some])
    centre, spread = inputs.mean(axis=0), inputs.std(axis=0) + 1e-3
    standard = (inputs - centre) / spread
    power, axes = np.linalg.eigh((standard.T @ standard).astype(float) / len(standard))
    power, axes = power[-_COMPONENTS:], axes[:, -_COMPONENTS:]
    whitening = axes / np.sqrt(power + _WHITENING_FLOOR) / spread[:, None]
    random, hidden = np.random.default_rng(seed), settings["hidden"]

    def drawn(size: float, *shape: int) -> Array:
        return random.normal(0, size / np.sqrt(np.prod(shape[:-1])), shape)

    weights = {"centre": centre, "whitening": whitening, "in": drawn(0.5, len(power), hidden)}
    for layer in range(settings["layers"] + 1):
        weights[f"taps{layer}"] = drawn(1.0, 3, hidden, hidden)
        weights[f"bias{layer}"] = np.zeros(hidden)
        if layer:
            weights[f"back{layer}"] = drawn(0.3, hidden, hidden)
    weights |= {"out": drawn(0.1, hidden, 2 * OUTPUTS), "out_bias": np.zeros(2 * OUTPUTS)}
    return {name: array.astype(np.float32) for name, array in weights.items()}


def fit_network(
    start: Mapping[str, Array],
    training: Pool,
    validation: Pool,
    schedule: Schedule,
    dropout: float,
    seed: int,
    device: str,
    streamed: tuple[Pool, Pool] | None = None,
    widening: Array | None = None,
) -> tuple[dict[str, Array], Curve]:
    """The trained weights, and their losses.

    `streamed` has as many training and validation windows again, of a stream's length. `widening`
    says how much a unit of each channel widens the mouth.
    """
    torch.manual_seed(seed)
    where = pick_device(device)
    weights = nn.ParameterDict(
        {name: torch.tensor(array) for name, array in start.items() if name not in FIXED}
    )
    # Each training clip gets a style to explain its speaker's habits by. Without one, the network
    # would tell them from the voice, and so guess wrongly at every new voice.
    counts = np.bincount(training.clips, minlength=max(streamed[0].clips if streamed else [0]) + 1)
    weights["styles"] = torch.zeros(len(counts), len(start["bias0"]))
    weights.to(where)
    stress = np.where(MOUTH, _LIPS, _SWAY)
    stress[[0, JAW]] = _NOD, _GAP
    stresses, shares, wider = (
        torch.tensor(values, dtype=torch.float32, device=where)
        for values in (stress, counts / counts.sum(), 0 * stress if widening is None else widening)
    )
    mouth = torch.tensor(MOUTH, device=where)

    def drop(values: Tensor) -> Tensor:
        # One mask for all steps is far cheaper to draw than one for each.
        ones = torch.ones_like(values[:1])
        return values * nn.functional.dropout(ones, dropout, weights.training)

    def made_and_wanted(batch: Tensor) -> tuple[Tensor, Tensor]:
        white, goals, clips = batch.split(
            [batch.shape[-1] - 2 * OUTPUTS - 1, 2 * OUTPUTS, 1], dim=-1
        )
        own = dict(weights)
        if weights.training:
            styles = (own["styles"] - shares @ own["styles"])[clips[0, :, 0].long()]
            styled = torch.rand_like(styles[:, :1]) < _STYLED_SHARE
            own["bias0"] = own["bias0"] + _STYLE_GAIN * styles * styled
        return _in_frames(network.forward(own, white, _padded, drop)), _in_frames(goals)

    def error(made: Tensor, goals: Tensor) -> Tensor:
        return _loss(made, goals, stresses, mouth) + _width_loss(made, goals, wider)

    def loss(whole: Tensor, brief: Tensor | None = None) -> Tensor:
        total = error(*made_and_wanted(whole))
        if brief is None:
            return total
        made, goals = made_and_wanted(brief)
        return total + _STREAM * (error(made, goals) + error(made[_GIVEN], goals[_GIVEN]))

    taught, checked = [training, *(streamed or ())[:1]], [validation, *(streamed or ())[1:]]
    curve = train("Face", weights, loss, taught, checked, schedule)
    learned = (
        (name, value.detach().cpu().numpy()) for name, value in weights.items() if name in start
    )
    return dict(chain(start.items(), learned)), curve


def _width_loss(made: Tensor, goals: Tensor, widening: Tensor) -> Tensor:
    """The error of the width that the weights make together, whatever the width at rest."""
    known = ~goals[..., JAW].isnan()
    error = (made[..., MOTION].clamp(min=0) - goals[..., MOTION].nan_to_num()) @ widening * known
    error = error - error.sum(dim=0) / known.sum(dim=0).clamp(min=1)
    return (error * known / _WIDTH_UNIT).square().mean()


def _loss(made: Tensor, goals: Tensor, stresses: Tensor, mouth: Tensor) -> Tensor:
    known, goals = ~goals.isnan(), goals.nan_to_num()
    motion, real, measured = made[..., MOTION], goals[..., MOTION], known[..., MOTION]
    # Below zero is as good as zero, which lets the lips close fully.
    error = (torch.where(mouth & (real <= 0), motion.clamp(min=0), motion) - real) * measured
    # Where the head stands is posture; only how it moves about that follows the speech.
    posture = error.sum(dim=0) / measured.sum(dim=0).clamp(min=1)
    error = error - posture * (measured & ~mouth)
    gap, both = error[..., JAW], measured[..., JAW]
    change = (gap[_CHANGE_FRAMES:] - gap[:-_CHANGE_FRAMES]) * both[_CHANGE_FRAMES:]
    flags = nn.functional.binary_cross_entropy_with_logits(
        made[..., SHUT : VISEME.start], goals[..., SHUT : VISEME.start], reduction="none"
    )
    shut, speechless = (flags * known[..., SHUT : SPEECHLESS + 1]).mean(dim=(0, 1))
    visemes = -(made[..., VISEME].log_softmax(dim=-1) * goals[..., VISEME]).sum(dim=-1).mean()
    return (
        error.square().mean(dim=(0, 1)) @ stresses
        + _CHANGE * (change * both[:-_CHANGE_FRAMES]).square().mean()
        + _SHUT * shut
        + _SPEECHLESS * speechless
        + _VISEME * visemes
    )


def _padded(rows: int, values: Tensor) -> Tensor:
    return nn.functional.pad(values, (0, 0, 0, 0, rows, rows))


def _in_frames(steps: Tensor) -> Tensor:
    """(steps, excerpts, 2 x values) as (frames, excerpts, values)."""
    return steps.unflatten(2, (2, -1)).transpose(1, 2).flatten(0, 1)
