"""Compare three ways to sample head motion, on the validation clips of a results folder.

All draw one key every 40 ms, from the same cues of the speech and from the keys before it.
"""

import sys
import time
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn.functional import dropout

from talkmotion.evaluation.metrics import METRICS
from talkmotion.evaluation.pairs import Pair
from talkmotion.models.head_sampler import Sway, fit_sway, in_between
from talkmotion.models.modern import key_cues
from talkmotion.models.neural import dense_stack
from talkmotion.models.optimisers import Optimiser
from talkmotion.protocols.dataset import dataset_path, load_clips
from talkmotion.speech.live_bands import STEP_FRAMES

SCORES = ("r", "angle_spread", "velocity_spread", "frechet", "hellinger")
PAST, UPDATES, BATCH, SOLVER_STEPS, TAKES = 10, 3000, 256, 10, 8


def autoregressive(cues, keys):
    fitted = fit_sway([cues], keys)
    random = np.random.default_rng(0)
    return lambda clip: [Sway(fitted, random).move(clip) for _ in range(TAKES)]


def denoiser(cues, keys, path):
    """A network for what a linear prediction of the next key misses.

    `path(t)` gives the weights of data and noise at time t, and their derivatives.
    """
    size = np.concatenate(keys).std(axis=0)
    rows = [np.lib.stride_tricks.sliding_window_view(k / size, PAST + 1, axis=0) for k in keys]
    windows = torch.tensor(np.concatenate(rows))
    heard = torch.tensor(np.concatenate([c[PAST:].reshape(len(c) - PAST, -1) for c in cues]))
    speed, push = windows.diff().std(), windows.diff(n=2).std()
    # Left to learn the linear part too, the networks drift off on minutes of footage.
    by_axis = windows.double().transpose(0, 1)
    taps = torch.linalg.lstsq(by_axis[..., :-1], by_axis[..., -1:]).solution[..., 0].float()
    missed = windows[..., -1] - (windows[..., :-1] * taps).sum(dim=-1)
    miss = missed.std(dim=0)
    goals = missed / miss

    def given(past, cue):
        parts = past[..., -1], past.diff() / speed, past.diff(n=2) / push, cue
        return torch.cat([part.flatten(1) for part in parts], dim=1).float()

    known = given(windows[..., :-1], heard)
    network = dense_stack([known.shape[1] + 4, 128, 128, 3], nn.SiLU)
    optimiser = Optimiser(network.parameters(), 0, None)
    for update in range(UPDATES):
        at, t = torch.randint(len(goals), (BATCH,)), torch.rand(BATCH, 1)
        (a, b, da, db), noise = path(t), torch.randn(BATCH, 3)
        guess = network(torch.cat([dropout(known[at], 0.2), a * goals[at] + b * noise, t], dim=1))
        (guess - da * goals[at] - db * noise).square().mean().backward()
        optimiser.rate = 0.003 * (1 - update / UPDATES)
        optimiser.step()

    @torch.no_grad()
    def sample(clip):
        past, drawn = windows[torch.randint(len(windows), (TAKES,)), :, :-1], []
        for cue in torch.tensor(clip):
            condition, x = given(past, cue.expand(TAKES, -1, -1)), torch.randn(TAKES, 3)
            for t in (torch.arange(SOLVER_STEPS) + 0.5) / SOLVER_STEPS:
                x += network(torch.cat([condition, x, t.expand(TAKES, 1)], dim=1)) / SOLVER_STEPS
            drawn.append((past * taps).sum(dim=-1) + miss * x)
            past = torch.cat([past[..., 1:], drawn[-1][..., None]], dim=2)
        takes = np.pad(size * torch.stack(drawn, dim=1).numpy(), ((0, 0), (3, 0), (0, 0)), "edge")
        around = np.arange(len(clip))[:, None] + np.arange(4)
        return [in_between(take[around]) for take in takes]

    return sample


def straight(t):
    return t, 1 - t, 1, -1


def cosine(t):
    """Variance-preserving diffusion with v-prediction, sampled along its probability flow."""
    a, b = torch.sin(t * np.pi / 2), torch.cos(t * np.pi / 2)
    return a, b, b * np.pi / 2, -a * np.pi / 2


def clips(data, split):
    bands, motion = (load_clips(dataset_path(data, n, split)) for n in ("fbank", "head_rotation"))
    return [key_cues(clip) for clip in bands], motion


def scored(takes, motion):
    # The spline gives a key's frames two steps after it is drawn.
    late, pairs = 2 * STEP_FRAMES, []
    for take, real in zip(takes, motion, strict=True):
        counted = np.ones(len(real) - late, bool)
        pairs.append(Pair(take[late : len(real)], real[:-late], counted, counted))
    return [METRICS[name].reduce(sum(map(METRICS[name].collect, pairs))) for name in SCORES]


def main(results):
    (cues, motion), (unseen, real) = (clips(results / "data", s) for s in ("train", "validation"))
    keys = [clip[::STEP_FRAMES] for clip in motion]
    methods = {
        "autoregressive": autoregressive,
        "flow matching": lambda *data: denoiser(*data, straight),
        "diffusion": lambda *data: denoiser(*data, cosine),
    }
    print("sampler", *SCORES, "training CPU s", sep="\t")
    for name, fit in methods.items():
        torch.manual_seed(0)
        start = time.process_time()
        sample = fit(cues, keys)
        spent = time.process_time() - start
        scores = [scored(takes, real) for takes in zip(*map(sample, unseen), strict=True)]
        print(name, *(f"{v:.3f}" for v in np.mean(scores, axis=0)), f"{spent:.1f}", sep="\t")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
