"""An animation whose every pose can be said in words, and that pose as plain matrices."""

import numpy as np

from talkmotion.motion.animation import Animation

FPS = 25
TIMES_S = [0.0, 0.4, 0.8, 1.2, 1.6, 2.0]
ANGLES_DEG = np.array([(0, 0, 0), (0, 20, 0), (12, 0, 0), (0, 0, 15), (0, 0, 0), (-10, -15, 8)])
"""At rest; turned to its own right; nodding down; leaning to its own left; at rest; all at once."""
JAW = np.array([0, 0, 0, 0, 0.6, 0])


def known_animation(**more_weights):
    times_s = np.arange(round(TIMES_S[-1] * FPS) + 1) / FPS
    angles = np.transpose([np.interp(times_s, TIMES_S, axis) for axis in ANGLES_DEG.T])
    weights = {name: np.full(len(times_s), value) for name, value in more_weights.items()}
    return Animation(
        FPS, np.radians(angles), {"jawOpen": np.interp(times_s, TIMES_S, JAW)} | weights
    )


def turn(down_deg, to_right_deg, lean_left_deg):
    """Columns are where the head's left, up and forwards point, in those directions at rest."""
    (a, b, c), (x, y, z) = (
        function(np.radians([down_deg, to_right_deg, lean_left_deg]))
        for function in (np.cos, np.sin)
    )
    nod = np.array([[1, 0, 0], [0, a, -x], [0, x, a]])
    shake = np.array([[b, 0, -y], [0, 1, 0], [y, 0, b]])
    lean = np.array([[c, z, 0], [-z, c, 0], [0, 0, 1]])
    return nod @ shake @ lean


TURNS = np.array([turn(*angles) for angles in ANGLES_DEG])


def turns_of(seen, name):
    """(times, 3, 3) how a node of a played file has turned from rest, in the world's axes."""
    states = [seen["rest"], *seen["frames"]]
    rest, *frames = (np.reshape(s["matrices"][name], (4, 4)).T[:3, :3] for s in states)
    return np.array(frames) @ np.linalg.inv(rest)
