"""Five-state left-to-right triphone HMMs that generate motion: Fan et al.'s (2015) baseline.

A tied state is one diagonal Gaussian over position and velocity. They are trained by maximum
likelihood, and their means then by minimum generation error (Wu and Wang, 2006).
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from talkmotion.arrays import Array, Frames
from talkmotion.models.base import Curve, Examples, Model, TrainingData
from talkmotion.models.hmm_states import HMM_STATES, Phones
from talkmotion.models.state_tying import TRIPHONES, sums_by, tie
from talkmotion.models.trajectory import Generator, Velocity

# A state's variance starts from this many frames' worth of the variance of all frames.
_PRIOR_FRAMES = 10


class PhoneHMM(Model):
    def fit(self, data: TrainingData, seed: int, device: str = "auto") -> None:
        phones = Phones.of(data.train.features)
        motion = np.concatenate(data.train.motion, dtype=np.float32)
        moving = np.hstack([motion, _velocity(data.train.motion).of(motion)])
        states = phones.even_states()
        self._tie(phones, states, moving)
        for _ in range(self.settings["passes"]):
            self._estimate(phones, states, moving)
            states = phones.likeliest_states(self._costs(phones, moving))
        self._estimate(phones, states, moving)
        self._refine(data.train, data.validation)

    def predict(self, features: Frames) -> Frames:
        tracks = _Tracks(self, [features])
        return np.stack([tracks.of(value) for value in range(self.outputs)], axis=1, dtype="f4")

    def weight_count(self) -> int:
        return self.fitted["means"].size + self.fitted["variances"].size

    def _tie(self, phones: Phones, states: Array, moving: Frames) -> None:
        tied = np.zeros((HMM_STATES, TRIPHONES), np.int32)
        for state in range(HMM_STATES):
            own = states == state
            clusters = tie(phones.triphones[own], moving[own], self.settings["state_frames"])
            tied[state] = clusters + (tied.max() + 1 if state else 0)
        self.fitted["tied"] = tied

    def _estimate(self, phones: Phones, states: Array, moving: Frames) -> None:
        tied, count = self.fitted["tied"][states, phones.triphones], self.fitted["tied"].max() + 1
        frames = np.bincount(tied, minlength=count)[:, None]
        sums = sums_by(tied, moving, count)
        means = np.where(frames, sums / np.maximum(frames, 1), moving.mean(axis=0)).astype("f4")
        prior = _PRIOR_FRAMES * np.maximum(moving.var(axis=0), 1e-12)
        squares = sums_by(tied, np.square(moving - means[tied]), count)
        self.fitted["means"] = means
        self.fitted["variances"] = ((squares + prior) / (frames + _PRIOR_FRAMES)).astype("f4")
        self.fitted["shares"] = phones.shares(states)

    def _costs(self, phones: Phones, moving: Frames) -> Frames:
        """(frames, states): twice the negative log likelihood under each state of the phone."""
        means, variances = self.fitted["means"], self.fitted["variances"]
        sizes = np.log(variances).sum(axis=1)
        costs = [
            (np.square(moving - means[tied]) / variances[tied]).sum(axis=1) + sizes[tied]
            for tied in self.fitted["tied"][:, phones.triphones]
        ]
        return np.stack(costs, axis=1)

    def _refine(self, train: Examples, validation: Examples) -> None:
        """A track is linear in the means, so conjugate gradients descend its squared error.

        The means of the step with the least error on the validation clips are kept.
        """
        sides = [_Tracks(self, side.features) for side in (train, validation)]
        motion = [np.concatenate(side.motion) for side in (train, validation)]
        steps, means = self.settings["steps"], self.fitted["means"]
        paths, errors = np.empty((steps + 1, *means.shape), "f4"), np.zeros((2, steps + 1))
        for value in range(self.outputs):
            path = sides[0].descend(value, motion[0][:, value], steps)
            paths[:, :, value :: self.outputs] = path.transpose(0, 2, 1)
            for error, side, real in zip(errors, sides, motion, strict=True):
                error += side.errors(value, path, real[:, value]) / self.outputs
        kept = int(errors[1].argmin())
        self.fitted["means"] = paths[kept]
        losses, held_out = errors.tolist()
        self.curves.append(Curve("Minimum generation error", losses, held_out, kept + 1))


class _Tracks:
    """Generates one value at a time for some clips, with states timed from the speech alone."""

    def __init__(self, model: PhoneHMM, features: list[Frames]) -> None:
        phones, self._fitted, self._outputs = Phones.of(features), model.fitted, model.outputs
        states = phones.timed_states(model.fitted["shares"])
        self._tied = model.fitted["tied"][states, phones.triphones]
        self._velocity = _velocity(features)

    def of(self, value: int) -> Array:
        return self._generator(value).track(self._own("means", value)[:, self._tied])

    def errors(self, value: int, path: Array, real: Array) -> Array:
        generator = self._generator(value)
        return np.array([np.mean((generator.track(m[:, self._tied]) - real) ** 2) for m in path])

    def descend(self, value: int, real: Array, steps: int) -> Array:
        """(steps + 1, 2, tied states): the means before the first step, and after each."""
        generator, start = self._generator(value), self._own("means", value).astype(float)
        count = start.shape[1]

        def gathered(errors: Array) -> Array:
            sides = generator.gradient(errors)
            return np.concatenate([np.bincount(self._tied, side, count) for side in sides])

        def curvature(means: Array) -> Array:
            return gathered(generator.track(means.reshape(2, -1)[:, self._tied]))

        # Each mean moves in units of its standard error.
        scales = self._own("variances", value) / (np.bincount(self._tied, minlength=count) + 1)
        path = [start]
        cg(
            LinearOperator((2 * count, 2 * count), curvature, dtype=float),
            gathered(real - generator.track(start[:, self._tied])),
            maxiter=steps,
            M=sparse.diags(scales.ravel()),
            callback=lambda change: path.append(start + change.reshape(2, -1)),
        )
        return np.array(path + path[-1:] * (steps + 1 - len(path)))

    def _generator(self, value: int) -> Generator:
        return Generator(self._velocity, self._own("variances", value)[:, self._tied])

    def _own(self, name: str, value: int) -> Array:
        return self._fitted[name][:, value :: self._outputs].T


def _velocity(clips: list[Frames]) -> Velocity:
    """A central difference would not tie odd frames to even ones, and the track would zigzag."""
    return Velocity([len(clip) for clip in clips], span=1)


FAMILY = PhoneHMM
