"""The most likely trajectory under Gaussians of position and velocity (Tokuda et al., 2000)."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve_banded, cholesky_banded

from talkmotion.arrays import Array, Frames


def with_velocity(positions: Frames) -> Frames:
    """Append (x[t+1] - x[t-1]) / 2, where a clip's end frames repeat."""
    return np.hstack([positions, velocity_operator([len(positions)]) @ positions])


def generate_trajectory(means: Frames, variances: Frames) -> Frames:
    """Solve W'PWc = W'Pm for each dimension.

    Both arguments are (frames, 2 * d) in the layout of `with_velocity`; the result is (frames, d).
    """
    count, dimensions = len(means), means.shape[1] // 2
    velocity, trajectory = velocity_operator([count]), np.empty((count, dimensions))
    for static in range(dimensions):
        own = slice(static, None, dimensions)
        trajectory[:, static] = Generator(velocity, variances[:, own].T).track(means[:, own].T)
    return trajectory


def velocity_operator(lengths: Sequence[int]) -> sparse.csr_matrix:
    """For clips of these lengths laid end to end. No velocity reaches into another clip."""
    stops = np.repeat(np.cumsum(lengths), lengths)
    starts, frames = stops - np.repeat(lengths, lengths), np.arange(len(stops))
    columns = np.concatenate([np.minimum(frames + 1, stops - 1), np.maximum(frames - 1, starts)])
    weights = np.repeat([0.5, -0.5], len(frames))
    return sparse.csr_matrix((weights, (np.tile(frames, 2), columns)), (len(frames),) * 2)


class Generator:
    """One dimension's track as a linear function of its means.

    Means and variances are (2, frames): of the position, and of the velocity.
    """

    def __init__(self, velocity: sparse.csr_matrix, variances: Array) -> None:
        self._velocity, self._precision = velocity, 1 / variances.astype(np.float64)
        static, delta = self._precision
        system = sparse.diags(static) + velocity.T @ sparse.diags(delta) @ velocity
        bands = [np.pad(system.diagonal(-lag), (0, lag)) for lag in range(min(3, len(static)))]
        self._factor = cholesky_banded(np.array(bands), lower=True), True

    def track(self, means: Array) -> Array:
        static, delta = self._precision * means
        return cho_solve_banded(self._factor, static + self._velocity.T @ delta)

    def gradient(self, errors: Array) -> Array:
        """Of half the track's squared error, by the means: the transpose of `track`."""
        solved = cho_solve_banded(self._factor, errors)
        return self._precision * np.array([solved, self._velocity @ solved])
