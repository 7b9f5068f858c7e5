"""The one training loop."""

import copy
import logging
import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import torch
from torch import Tensor, nn

from talkmotion.arrays import Array
from talkmotion.errors import TalkmotionError
from talkmotion.models import checkpoints
from talkmotion.models.base import Curve, Settings
from talkmotion.models.context import Windows
from talkmotion.models.optimisers import Optimiser
from talkmotion.models.progress import Progress

Loss = Callable[..., Tensor]
"""Takes one batch from each of the parallel `Windows`, and gives a scalar."""

_log = logging.getLogger(__name__)
_PROGRESS_EVERY_S = 10.0


@dataclass(frozen=True)
class Schedule:
    epochs: int
    rate: float
    batch: int
    momentum: float | None = None
    """Momentum of plain SGD. None means Adam."""
    rate_decay: float = 1.0
    patience: int | None = None
    """Stop after this many epochs without a better validation loss. None runs every epoch."""
    epoch_size: int | None = None
    """Examples drawn afresh for each epoch. None takes them all."""
    keep_best: bool = True
    """End with the weights of the epoch with the lowest validation loss."""

    @classmethod
    def of(cls, settings: Settings, prefix: str = "", keep_best: bool = True) -> "Schedule":
        """Read a schedule from a family's settings, where `prefix` marks one phase's own."""
        names = [name for name in cls.__dataclass_fields__ if name in settings]
        values = {name: settings.get(prefix + name, settings[name]) for name in names}
        return cls(**values, keep_best=keep_best)


def pick_device(name: str = "auto") -> torch.device:
    present = {
        "cuda": torch.cuda.is_available(),
        "mps": torch.backends.mps.is_available(),
        "cpu": True,
    }
    if name == "auto":
        return torch.device(next(device for device, found in present.items() if found))
    if not present[name]:
        raise TalkmotionError(f'PyTorch finds no {name} device. Set "device" to auto or cpu.')
    return torch.device(name)


def train(
    phase: str,
    network: nn.Module,
    loss: Loss,
    training: Sequence[Windows],
    validation: Sequence[Windows],
    schedule: Schedule,
    gradients: Loss | None = None,
) -> Curve:
    """Minimise `loss` over the network's parameters, on the device where they lie.

    `gradients` stands in for back-propagation: it fills each parameter's `grad` and returns the
    loss. All randomness comes from PyTorch's generator, which the caller seeds.
    """
    device = next(network.parameters()).device
    optimiser = Optimiser(network.parameters(), schedule.rate, schedule.momentum)
    # The same validation frames every epoch, so that their losses can be compared.
    held_out = _batches(_draw(validation, schedule), max(schedule.batch, 512))
    progress, reported_at = Progress(network, optimiser, Curve(phase)), time.monotonic()

    def fetch(data: Sequence[Windows], indices: Array) -> list[Tensor]:
        return [torch.from_numpy(part[indices]).to(device) for part in data]

    def step(indices: Array) -> Tensor:
        value = (gradients or loss)(*fetch(training, indices))
        if gradients is None:
            value.backward()
        optimiser.step()
        return value.detach()

    checkpoint, saved_at = checkpoints.next_checkpoint(), time.monotonic()
    if checkpoint and (stored := checkpoint.load()):
        progress.restore(*stored)
        _log.info(f"{phase}: resumed after epoch {len(progress.curve.train)}.")
    curve = progress.curve
    while not _finished(curve, schedule):
        network.train()
        curve.train.append(_mean(map(step, _batches(_draw(training, schedule), schedule.batch))))
        network.eval()
        with torch.no_grad():
            curve.validation.append(_mean(loss(*fetch(validation, batch)) for batch in held_out))
        epoch = len(curve.train)
        if not math.isfinite(curve.train[-1] + curve.validation[-1]):
            raise TalkmotionError(f"{phase} diverged in epoch {epoch}. Lower the model's rate.")
        if not schedule.keep_best or curve.validation[-1] == min(curve.validation):
            curve.kept_epoch, progress.best = epoch, copy.deepcopy(network.state_dict())
        optimiser.rate *= schedule.rate_decay
        due = time.monotonic() - reported_at > _PROGRESS_EVERY_S
        reported_at = time.monotonic() if due else reported_at
        _log.log(
            logging.INFO if due else logging.DEBUG,
            f"{phase}, epoch {epoch} of {schedule.epochs}: training loss {curve.train[-1]:.4g}, "
            f"validation loss {curve.validation[-1]:.4g}",
        )
        stale = time.monotonic() - saved_at >= checkpoints.EVERY_S
        if checkpoint and (stale or _finished(curve, schedule)):
            checkpoint.save(*progress.stored())
            saved_at = time.monotonic()
    if progress.best:
        network.load_state_dict(progress.best)
    network.eval()
    return curve


def _finished(curve: Curve, schedule: Schedule) -> bool:
    epoch = len(curve.train)
    stalled = schedule.patience is not None and epoch - curve.kept_epoch >= schedule.patience
    return epoch >= schedule.epochs or stalled


def _draw(data: Sequence[Windows], schedule: Schedule) -> Array:
    return torch.randperm(len(data[0]))[: schedule.epoch_size].numpy()


def _batches(indices: Array, size: int) -> list[Array]:
    """Whole batches only, since batch norm and CCA fail on a remainder of one example."""
    return [
        indices[start : start + size] for start in range(0, max(len(indices) - size, 0) + 1, size)
    ]


def _mean(losses: Iterable[Tensor]) -> float:
    return float(torch.stack(list(losses)).mean())
