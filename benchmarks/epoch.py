"""An epoch of Ding's 532-160-3 network against a DataLoader loop: python benchmarks/epoch.py

In CPU time on one thread, on 40 minutes of random frames. Both sides use SGD with momentum and
batches of 128, and score the validation frames. The DataLoader gets the advantage of context
windows that are already in memory, and is timed on a dataset that cuts them on demand as well.
"""

import time

import numpy as np
import torch
from torch import nn
from torch.utils.data import DataLoader, TensorDataset

from talkmotion.models.backprop import sigmoid_gradients
from talkmotion.models.context import Windows
from talkmotion.models.neural import dense_stack, squared_error
from talkmotion.models.training import Schedule, train

FRAMES, CONTEXT, VALUES, BATCH, ROUNDS = (210_000, 30_000), 19, 28, 128, 7


class Cut:
    def __init__(self, features, motion):
        self.features, self.motion = torch.from_numpy(features), torch.from_numpy(motion)

    def __len__(self):
        return len(self.motion) - CONTEXT + 1

    def __getitem__(self, index):
        return self.features[index : index + CONTEXT].flatten(), self.motion[index + CONTEXT // 2]


def ours(network, splits):
    schedule = Schedule(epochs=1, rate=0.03, batch=BATCH, momentum=0.9)
    train("Epoch", network, squared_error(network), *splits, schedule, sigmoid_gradients(network))


def usual(network, splits):
    optimiser = torch.optim.SGD(network.parameters(), 0.03, momentum=0.9)
    for features, motion in DataLoader(splits[0], BATCH, shuffle=True):
        optimiser.zero_grad()
        nn.functional.mse_loss(network(features), motion).backward()
        optimiser.step()
    with torch.no_grad():
        for features, motion in DataLoader(splits[1], 512):
            nn.functional.mse_loss(network(features), motion)


def cpu_s(epoch, splits):
    network, start_s = dense_stack([CONTEXT * VALUES, 160, 3], nn.Sigmoid), time.process_time()
    epoch(network, splits)
    return time.process_time() - start_s


def main():
    torch.set_num_threads(1)
    random = np.random.default_rng(0)
    data = [
        [random.standard_normal((n, width), np.float32) for width in (VALUES, 3)] for n in FRAMES
    ]
    windows = [[Windows([features], CONTEXT), Windows([motion])] for features, motion in data]
    baselines = {
        "windows cut on demand": [Cut(*split) for split in data],
        "windows in memory": [TensorDataset(*(torch.from_numpy(w[:]) for w in s)) for s in windows],
    }
    # They take turns, so that a machine that slows down or speeds up favours none.
    rivals = [(ours, windows), *((usual, splits) for splits in baselines.values())]
    ours_s, *others_s = np.median([[cpu_s(*r) for r in rivals] for _ in range(ROUNDS)], axis=0)
    print(f"talkmotion: {ours_s:.2f} s an epoch, {FRAMES[0] / ours_s:,.0f} examples a second")
    for name, other_s in zip(baselines, others_s, strict=True):
        print(f"DataLoader, {name}: {other_s / ours_s:.2f} times as long")


if __name__ == "__main__":
    main()
