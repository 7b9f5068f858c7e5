"""Divide each aligned phone among the five states of its HMM, from left to right."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from talkmotion.arrays import Array, Frames
from talkmotion.models.state_tying import triphone_numbers
from talkmotion.speech.labels import CURRENT, PHONES, STATE
from talkmotion.speech.phones import labels_in, require_phones

HMM_STATES = 5
# However long a pause is, the mouth moves near its ends. The rest falls to the middle state.
_LONGEST_FRAMES = 50


@dataclass(frozen=True)
class Phones:
    """The phones of some clips, laid end to end."""

    triphones: Array
    """(frames,)"""
    names: Array
    """(phones,) places in `PHONES`."""
    starts: Array
    lengths: Array

    @classmethod
    def of(cls, features: Sequence[Frames]) -> Self:
        require_phones(features[0].shape[1], "phone_hmm")
        labels = np.concatenate([labels_in(clip) for clip in features])
        triphones = triphone_numbers(labels)
        new = (np.diff(triphones, prepend=-1) != 0) | (np.diff(labels[:, STATE], prepend=0) < 0)
        new[np.cumsum([len(clip) for clip in features[:-1]], dtype=int)] = True
        starts = np.flatnonzero(new)
        return cls(triphones, labels[starts, CURRENT], starts, np.diff(starts, append=len(labels)))

    def even_states(self) -> Array:
        return self.timed_states(np.full((len(PHONES), HMM_STATES), 1 / HMM_STATES))

    def timed_states(self, shares: Array) -> Array:
        """(frames,) states that last their phone's `shares` of its length."""
        lengths = shares[self.names] * np.minimum(self.lengths, _LONGEST_FRAMES)[:, None]
        lengths[:, HMM_STATES // 2] += np.maximum(self.lengths - _LONGEST_FRAMES, 0)
        edges = np.round(lengths.cumsum(axis=1)).astype(int)
        return _states_lasting(np.diff(edges, axis=1, prepend=0))

    def likeliest_states(self, costs: Frames) -> Array:
        """Viterbi's path through each phone. One of under five frames skips states, evenly."""
        moved = np.zeros(costs.shape, bool)
        totals = np.full((len(self.starts), HMM_STATES), np.inf)
        totals[:, 0] = costs[self.starts, 0]
        for step in range(1, self.lengths.max()):
            live = np.flatnonzero(self.lengths > step)
            at, stay = self.starts[live] + step, totals[live]
            move = np.pad(stay[:, :-1], ((0, 0), (1, 0)), constant_values=np.inf)
            moved[at], totals[live] = move < stay, np.minimum(move, stay) + costs[at]
        states, current = self.even_states(), np.full(len(self.starts), HMM_STATES - 1)
        for step in reversed(range(self.lengths.max())):
            live = np.flatnonzero(self.lengths > max(step, HMM_STATES - 1))
            at = self.starts[live] + step
            states[at] = current[live]
            current[live] -= moved[at, current[live]]
        return states

    def shares(self, states: Array) -> Array:
        """(phones, states): the mean share of each state. An unseen phone's are even."""
        lengths = np.add.reduceat(np.eye(HMM_STATES)[states], self.starts)
        totals = np.full((len(PHONES), HMM_STATES), 1 / HMM_STATES)
        np.add.at(totals, self.names, lengths / self.lengths[:, None])
        return totals / totals.sum(axis=1, keepdims=True)


def _states_lasting(lengths: Array) -> Array:
    return np.repeat(np.tile(np.arange(HMM_STATES), len(lengths)), lengths.ravel())
