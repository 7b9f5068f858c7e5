import pytest
import torch
from torch import nn

from talkmotion.models.backprop import sigmoid_gradients
from talkmotion.models.neural import dense_stack


@pytest.mark.parametrize("sizes", [[7, 3], [7, 5, 3], [4, 9, 9, 9, 1]])
def test_the_gradients_are_autograds(sizes):
    torch.manual_seed(0)
    network = dense_stack(sizes, nn.Sigmoid).double()
    inputs, wanted = torch.randn(11, sizes[0]).double(), torch.randn(11, sizes[-1]).double()
    loss = 18 * nn.functional.mse_loss(network(inputs), wanted)
    expected = torch.autograd.grad(loss, list(network.parameters()))
    torch.testing.assert_close(sigmoid_gradients(network, 18)(inputs, wanted), loss)
    torch.testing.assert_close([weight.grad for weight in network.parameters()], list(expected))
