"""Principal components of more rows than fit in memory."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from talkmotion.arrays import Array, Frames

_BATCH_ROWS = 300
# Directions that are carried along beyond those wanted, so that one can still rise among them.
_SPARE = 50
_ROWS_FOR_EACH = 10
# A smaller share of the first component's variance is the rounding of 32-bit numbers.
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class Components:
    basis: Array
    """(components, values) orthonormal rows, the largest first."""
    variances: Array
    kept: float
    """Their share of all the variance."""


def principal_components(blocks: Iterable[Frames], count: int) -> Components:
    """At most `count` components of centred rows, and at most one for every ten rows.

    This is the incremental SVD, in place of Fan's EM-PCA, which would read every video once for
    each of its rounds. scikit-learn's decomposes the wide matrix itself, not its small Gram matrix.
    """
    held: list[Frames] = []
    rows, energy = 0, 0.0
    for block in blocks:
        for start in range(0, len(block), _BATCH_ROWS):
            held.append(np.asarray(block[start : start + _BATCH_ROWS], np.float32))
            rows, energy = rows + len(held[-1]), energy + float(np.square(held[-1]).sum())
            if sum(map(len, held)) >= count + _SPARE + _BATCH_ROWS:
                held = [_strongest(np.vstack(held), count + _SPARE)]
    scaled = _strongest(np.vstack(held), min(count, max(rows // _ROWS_FOR_EACH, 1)))
    lengths = np.linalg.norm(scaled, axis=1)
    signs = np.sign(scaled[np.arange(len(scaled)), np.abs(scaled).argmax(axis=1)])
    kept = float(np.square(lengths).sum()) / energy if energy else 0.0
    return Components(scaled * (signs / lengths)[:, None], lengths**2 / rows, kept)


def _strongest(rows: Frames, count: int) -> Frames:
    """The leading right singular vectors, each times its singular value."""
    energies, mixes = np.linalg.eigh((rows @ rows.T).astype(float))
    wanted = min(count, int((energies > _NEGLIGIBLE * energies[-1]).sum()))
    return mixes[:, ::-1][:, :wanted].T.astype(np.float32) @ rows
