"""Back-propagation through a sigmoid network, written out.

For networks this small, autograd's bookkeeping costs as much as the arithmetic.
"""

from collections.abc import Callable

import torch
from torch import Tensor, nn


def sigmoid_gradients(network: nn.Module, gain: float = 1.0) -> Callable[..., Tensor]:
    """The `gradients` of `training.train`, for `gain` times the mean squared error.

    `network` is a `dense_stack` of sigmoids.
    """
    layers = [(m.weight, m.bias) for m in network.modules() if isinstance(m, nn.Linear)]

    @torch.no_grad()
    def gradients(inputs: Tensor, wanted: Tensor) -> Tensor:
        below = [inputs]
        for weight, bias in layers[:-1]:
            below.append(nn.functional.linear(below[-1], weight, bias).sigmoid_())
        error = nn.functional.linear(below[-1], *layers[-1]).sub_(wanted)
        loss, slope = gain * error.square().mean(), error.mul_(2 * gain / error.numel())
        for (weight, bias), activity in zip(layers[::-1], below[::-1], strict=True):
            weight.grad, bias.grad = slope.T @ activity, slope.sum(dim=0)
            if activity is not inputs:
                slope = torch.ops.aten.sigmoid_backward.default(slope @ weight, activity)
        return loss

    return gradients
