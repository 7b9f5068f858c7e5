"""Share each HMM state among triphones, by a decision tree of phonetic questions."""

import numpy as np
from scipy import sparse

from talkmotion.arrays import Array, Frames
from talkmotion.speech.labels import PHONES

_CLASSES = (
    "AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW",  # vowels
    "AA AE AH AW AY EH",  # open
    "IH IY UH UW Y W",  # close
    "AE EH EY IH IY Y",  # spread
    "AO OW OY UH UW W",  # rounded
    "AO OW OY UH UW W CH JH SH ZH R ER",  # lips pushed out
    "AW OW UW",  # closing to a round mouth
    "AY EY OY",  # closing to a spread mouth
    "B M P",
    "F V",
    "B M P F V",
    "DH TH",
    "D L N T",
    "S Z",
    "CH JH SH ZH",
    "S Z CH JH SH ZH",
    "D L N T S Z DH TH",
    "G K NG HH",
    "ER R",
    "L R W Y",
    "B D G K P T",
    "M N NG",
)
_ANSWERS = np.array(
    [[phone in group.split() for group in (*_CLASSES, *PHONES)] for phone in PHONES]
)
TRIPHONES = len(PHONES) ** 3


def triphone_numbers(labels: Array) -> Array:
    return np.ravel_multi_index(tuple(labels[:, :3].T), (len(PHONES),) * 3)


def sums_by(groups: Array, values: Frames, count: int) -> Array:
    """(count, values): the sum of the frames of each group."""
    members = (np.ones(len(groups), values.dtype), (groups, np.arange(len(groups))))
    return sparse.csr_matrix(members, (count, len(groups))) @ values


def tie(triphones: Array, motion: Frames, fewest_frames: int) -> Array:
    """For every possible triphone, the number of its cluster, counted from zero.

    The questions also lead a triphone or a phone that never occurred to its likest cluster.
    """
    from sklearn.tree import DecisionTreeRegressor

    if len(triphones) < 2 * fewest_frames:
        return np.zeros(TRIPHONES, int)
    seen, groups, frames = np.unique(triphones, return_inverse=True, return_counts=True)
    phones = np.unravel_index(np.arange(TRIPHONES), (len(PHONES),) * 3)
    answers = np.hstack([_ANSWERS[place] for place in phones])
    tree = DecisionTreeRegressor(
        min_weight_fraction_leaf=fewest_frames / len(triphones), random_state=0
    )
    tree.fit(answers[seen], sums_by(groups, motion, len(seen)) / frames[:, None], frames)
    return np.unique(tree.apply(answers), return_inverse=True)[1]
