"""All that a phase of training carries from one epoch to the next."""

from dataclasses import asdict, dataclass, field
from typing import Any

import torch
from torch import Tensor, nn

from talkmotion.arrays import Array
from talkmotion.models.base import Curve
from talkmotion.models.optimisers import Optimiser


@dataclass
class Progress:
    network: nn.Module
    optimiser: Optimiser
    curve: Curve
    best: dict[str, Tensor] = field(default_factory=dict)

    def stored(self) -> tuple[dict[str, Array], dict[str, Any]]:
        tensors = self._tensors() | {"random": torch.get_rng_state()}
        counts = {"rate": self.optimiser.rate, "steps": self.optimiser.steps}
        arrays = {name: tensor.cpu().numpy() for name, tensor in tensors.items()}
        return arrays, {"curve": asdict(self.curve), **counts}

    def restore(self, arrays: dict[str, Array], header: dict[str, Any]) -> None:
        self.curve = Curve(**header["curve"])
        self.optimiser.rate, self.optimiser.steps = header["rate"], header["steps"]
        self.best = {name: tensor.clone() for name, tensor in self.network.state_dict().items()}
        for name, tensor in self._tensors().items():
            tensor.copy_(torch.from_numpy(arrays[name]))
        torch.set_rng_state(torch.from_numpy(arrays["random"]))

    def _tensors(self) -> dict[str, Tensor]:
        return {
            **{f"now.{name}": tensor for name, tensor in self.network.state_dict().items()},
            **{f"best.{name}": tensor for name, tensor in self.best.items()},
            **{f"average.{i}": tensor for i, tensor in enumerate(self.optimiser.averages())},
        }
