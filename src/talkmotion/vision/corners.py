"""How the background and the people move from one thumbnail to another, read from corners.

Positions are complex numbers in picture heights from the centre, so a pan, zoom and turn together
are `a * z + b`.
"""

import numpy as np

from talkmotion.arrays import Array, Mask
from talkmotion.media.opencv import cv2

STEP_MOTION = np.dtype(
    [(name, complex, 2) for name in ("background", "expected", "person")]
    + [("growth", float), ("left_behind", float)]
)
"""The background's motion, that motion where the people are, and their own; NaN where unknown.
Each is a shift, and the zoom and turn as the distance by which they move a typical point.
`growth` is the share by which the people grow, and `left_behind` the number of corners at rest for
each one that goes with the background."""

_CELL_PX = 18
_FAINTEST_CORNER = 2e-5
_FLOW_NOISE_PX = 0.08
_FEWEST_CORNERS = 7
# Logos and captions keep to the top and the bottom of the picture.
_CLEAR_OF_OVERLAYS = (-0.33, 0.2)
# Which pairs of corners propose a motion, as shares of their number.
_PAIRS = np.random.default_rng(0).random((2, 32))
_UNKNOWN = complex(np.nan, np.nan)


def step_motion(before: Array, after: Array, faces: Array) -> Array:
    """One `STEP_MOTION`. `faces` is (faces, 3): centre x and y, and size, in pixels."""
    height, width = before.shape
    aspect = width / height
    start, moved_px = _corner_flow(before, after)
    place = (start - complex(width, height) / 2) / height
    moved, noise = moved_px / height, _FLOW_NOISE_PX / height
    clear = (place.imag > _CLEAR_OF_OVERLAYS[0]) & (place.imag < _CLEAR_OF_OVERLAYS[1])
    votes = np.where(clear | (np.abs(moved) > noise), 1, 0.1)
    resting = clear & (np.abs(moved) < noise / 2)
    # In a close-up all the wall that shows lies next to the head, where hair may be too. So
    # the closer look needs a larger share of its corners to agree.
    close_up = any(size > height / 2 for *_, size in faces)
    for room, share in [(1.0, 0.3), (0.75, 0.5)] if close_up else [(1.0, 0.3)]:
        behind = ~_on_people(start, faces, room)
        zoom, shift, left_behind = _UNKNOWN, _UNKNOWN, 0.0
        if np.count_nonzero(behind & clear) >= _FEWEST_CORNERS:
            a, b, agree = _common_motion(place[behind], moved[behind], votes[behind], noise)
            support = (agree & clear[behind]).sum()
            enough = support > max(3, share * (behind & clear).sum())
            if enough and _widespread(place[behind][agree], aspect):
                stayed = resting & (np.abs(a * place + b) > 3 * noise)
                # A stray corner or two must not outweigh a small support.
                zoom, shift, left_behind = a, b, stayed.sum() / max(support, 9)
                break
        if _widespread(place[resting], aspect):
            zoom = shift = 0j
            break
    background = shift, zoom * typical_reach(aspect)
    # Lettering across the chest would pin the person down.
    on_person = _on_people(start, faces, 0.7) & (votes == 1)
    if on_person.sum() < _FEWEST_CORNERS:
        return np.array((background, _UNKNOWN, _UNKNOWN, np.nan, left_behind), STEP_MOTION)
    place, moved, votes = place[on_person], moved[on_person], votes[on_person]
    centre, radius = place.mean(), place.std()
    a, b, _ = _common_motion(place, moved, votes, 3 * noise)
    expected, person = (zoom * centre + shift, zoom * radius), (a * centre + b, a * radius)
    return np.array((background, expected, person, a.real, left_behind), STEP_MOTION)


def typical_reach(aspect: float) -> float:
    """How far the picture's points lie from its centre, as a root mean square."""
    return float(np.hypot(aspect, 1) / np.sqrt(12))


def _corner_flow(before: Array, after: Array) -> tuple[Array, Array]:
    """The best corner of each cell and its motion. One vote a cell holds lettering in check."""
    margin = 4
    strength = cv2.cornerMinEigenVal(before, 5)[margin:-margin, margin:-margin]
    rows, columns = strength.shape[0] // _CELL_PX, strength.shape[1] // _CELL_PX
    top, left = (strength.shape[0] % _CELL_PX) // 2, (strength.shape[1] % _CELL_PX) // 2
    cells = strength[top : top + rows * _CELL_PX, left : left + columns * _CELL_PX]
    cells = cells.reshape(rows, _CELL_PX, columns, _CELL_PX).swapaxes(1, 2)
    cells = cells.reshape(rows, columns, _CELL_PX**2)
    row, column = np.nonzero(cells.max(axis=2) > _FAINTEST_CORNER)
    if len(row) == 0:
        return np.zeros(0, complex), np.zeros(0, complex)
    y, x = np.divmod(cells.argmax(axis=2)[row, column], _CELL_PX)
    start = np.column_stack([left + column * _CELL_PX + x, top + row * _CELL_PX + y]) + margin
    start = start.astype(np.float32)
    end, found, _ = cv2.calcOpticalFlowPyrLK(
        before, after, start, start.copy(), winSize=(11, 11), maxLevel=3, minEigThreshold=1e-5
    )
    kept = found[:, 0] > 0
    return start[kept] @ [1, 1j], (end - start)[kept] @ [1, 1j]


def _on_people(places: Array, faces: Array, room: float) -> Mask:
    """Within a head or the shoulders below it. A `room` of 1 is generous, and 0.7 is tight."""
    on_people = np.zeros(len(places), bool)
    for x, y, size in faces:
        across, down = np.abs(places.real - x) / size, (places.imag - y) / size
        on_people |= (across < 0.75 * room) & (down > -1.2 * room)
        on_people |= (across < 1.6 * room**2) & (down > 0.45 / room)
    return on_people


def _common_motion(
    place: Array, moved: Array, votes: Array, noise: float
) -> tuple[complex, complex, Mask]:
    """The `a`, `b` for which most votes have moved = a * place + b, and who agrees."""
    one, other = (_PAIRS * len(place)).astype(int)
    apart = place[one] - place[other]
    zooms = np.append((moved[one] - moved[other]) / np.where(apart == 0, np.inf, apart), 0)
    shifts = np.append(moved[one] - zooms[:-1] * place[one], 0)
    tolerance = noise + 0.08 * np.abs(moved)

    def agreement(zoom: Array, shift: Array) -> Array:
        return 1 / (1 + (np.abs(moved - zoom * place - shift) / tolerance) ** 2) ** 2

    best = np.argmax(agreement(zooms[:, None], shifts[:, None]) @ votes)
    zoom, shift = zooms[best], shifts[best]
    for _ in range(2):
        weights: Array = votes * agreement(zoom, shift)
        weights /= weights.sum()
        centred: Array = place - weights @ place
        zoom = (weights * centred.conj()) @ moved / (weights @ np.abs(centred) ** 2 + 1e-6)
        shift = weights @ (moved - zoom * place)
    return zoom, shift, agreement(zoom, shift) > 0.1


def _widespread(places: Array, aspect: float) -> bool:
    """An arm or a passer-by moves one corner of the picture; a camera moves all of it."""
    if len(places) < _FEWEST_CORNERS - 1:
        return False
    return bool(np.ptp(places.real) > 0.4 * aspect or np.ptp(places.imag) > 0.6)
