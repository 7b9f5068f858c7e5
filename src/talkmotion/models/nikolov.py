"""Speech to the code of a denoising motion autoencoder, by Dense x3 + GRU (Nikolov, 2020)."""

import numpy as np
import torch
from scipy.signal import savgol_filter
from torch import Tensor, nn

from talkmotion.arrays import Frames
from talkmotion.models.base import Examples, Settings, TrainingData
from talkmotion.models.context import Windows
from talkmotion.models.neural import NeuralModel, squared_error
from talkmotion.models.pooling import pooled, unpooled
from talkmotion.models.training import Schedule, train

_FASTEST_TURN_RAD = 1.5
_INPUT_GAIN = 0.03


class SpeechToCode(nn.Module):
    """Reads a flat window of frames, and gives the code of the pose at its centre."""

    def __init__(self, inputs: int, hidden: int, code: int, dropout: float) -> None:
        super().__init__()

        def finish() -> list[nn.Module]:
            return [nn.BatchNorm1d(hidden), nn.ReLU(), nn.Dropout(dropout)]

        self.inputs = inputs
        self.dense = nn.Sequential(
            *[
                nn.Sequential(nn.Linear(size, hidden), *finish())
                for size in (inputs, hidden, hidden)
            ]
        )
        self.gru = nn.GRU(hidden, hidden, batch_first=True)
        self.head = nn.Sequential(*finish(), nn.Linear(hidden, code))
        _start_as_delay_line(self.gru)

    def forward(self, windows: Tensor) -> Tensor:
        frames = self.dense(windows.reshape(-1, self.inputs))
        _, last = self.gru(frames.reshape(len(windows), -1, frames.shape[1]))
        return self.head(last[0])


@torch.no_grad()
def _start_as_delay_line(gru: nn.GRU) -> None:
    """Let pairs of units turn at different speeds, with the gates open.

    The last state then holds a Fourier transform of the window, from which a linear layer can
    read its centre. From PyTorch's own start the state halves at every step, nothing of the
    centre survives the 30 steps to the end, and a few minutes of speech cannot change that.
    """
    input_weight, weight, input_bias, bias = gru.parameters()
    size = gru.hidden_size
    angles = torch.linspace(0, _FASTEST_TURN_RAD, (size + 1) // 2)
    turns = torch.stack([angles.cos(), -angles.sin(), angles.sin(), angles.cos()], dim=1)
    weight.zero_()
    weight[2 * size :] = torch.block_diag(*turns.reshape(-1, 2, 2))[:size, :size]
    # Small inputs keep the tanh near its straight part.
    input_weight.mul_(_INPUT_GAIN)
    input_bias.zero_()
    reset, update, candidate = bias.chunk(3)
    reset.fill_(5)
    update.fill_(-5)
    candidate.zero_()


class Nikolov(NeuralModel):
    def __init__(self, settings: Settings, inputs: int, outputs: int) -> None:
        super().__init__(settings, inputs, outputs)
        code = settings["code"]
        self.autoencoder = nn.Sequential(
            nn.Sequential(nn.Linear(outputs, code), nn.Tanh()), nn.Linear(code, outputs)
        )
        self.networks["motion"] = self.autoencoder
        self.networks["speech"] = SpeechToCode(
            inputs, settings["hidden"], code, settings["dropout"]
        )

    def _fit(self, data: TrainingData) -> None:
        self.fitted["silence"] = data.silence
        self._fit_scale("features", [self._pooled(clip) for clip in data.train.features])
        poses = np.concatenate([self._pooled(clip) for clip in data.train.motion])
        mean = poses.mean(axis=0)
        self.fitted["motion_mean"] = mean
        self.fitted["motion_scale"] = np.maximum(np.abs(poses - mean).max(axis=0), 1e-9)
        self._fit_autoencoder(data)
        network = self.networks["speech"]
        self.curves.append(
            train(
                "Speech to code",
                network,
                squared_error(network),
                self._speech_and_codes(data.train),
                self._speech_and_codes(data.validation),
                Schedule.of(self.settings),
            )
        )

    def _fit_autoencoder(self, data: TrainingData) -> None:
        def loss(pose: Tensor) -> Tensor:
            noise = self.settings["noise"] if self.autoencoder.training else 0.0
            corrupted = pose + noise * torch.randn_like(pose)
            return nn.functional.mse_loss(self.autoencoder(corrupted), pose)

        training, validation = self._poses(data.train.motion), self._poses(data.validation.motion)
        schedule = Schedule.of(self.settings, "autoencoder_")
        self.curves.append(
            train("Motion autoencoder", self.autoencoder, loss, [training], [validation], schedule)
        )

    def predict(self, features: Frames) -> Frames:
        poses = self._decoded(features)
        smooth = savgol_filter(poses, self.settings["smoothing"], 2, axis=0, mode="nearest")
        return self._unpooled(smooth, len(features))

    def unfiltered(self, features: Frames) -> Frames:
        return self._unpooled(self._decoded(features), len(features))

    def reconstruct(self, motion: Frames) -> Frames:
        poses = self._run(self.autoencoder, self._poses([motion]))
        return self._unpooled(self._unscaled("motion", poses), len(motion))

    def _decoded(self, features: Frames) -> Frames:
        network = nn.Sequential(self.networks["speech"], self.autoencoder[1])
        return self._unscaled("motion", self._run(network, self._speech([features])))

    def _speech(self, clips: list[Frames]) -> Windows:
        scaled = [self._scaled("features", self._pooled(clip)) for clip in clips]
        silence = self._scaled("features", self.fitted["silence"])
        return Windows(scaled, self.settings["context"], padding=silence)

    def _poses(self, clips: list[Frames]) -> Windows:
        return Windows([self._scaled("motion", self._pooled(clip)) for clip in clips])

    def _speech_and_codes(self, examples: Examples) -> list[Windows]:
        codes = self._run(self.autoencoder[0], self._poses(examples.motion))
        return [self._speech(examples.features), Windows([codes])]

    def _pooled(self, frames: Frames) -> Frames:
        return pooled(frames, self.settings["pool"])

    def _unpooled(self, frames: Frames, count: int) -> Frames:
        return unpooled(frames, self.settings["pool"], count)


FAMILY = Nikolov
