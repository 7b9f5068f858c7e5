"""How each video is filmed: its cuts, camera moves and title card."""

from dataclasses import dataclass, replace

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from talkmotion.arrays import Array
from talkmotion.avatar.render import OPENFACE_DISTANCE_MM, Camera
from talkmotion.motion.ramps import ramp


@dataclass(frozen=True)
class Shot:
    """The framing from `start_s` on: reached by a cut, or by a move that lasts `move_s`."""

    start_s: float
    camera: Camera
    move_s: float = 0.0


@dataclass(frozen=True)
class Staging:
    shots: tuple[Shot, ...]
    title_s: float = 0.0
    """How long a title card opens the video."""

    def camera(self, time_s: float) -> Camera:
        index = max(i for i, shot in enumerate(self.shots) if shot.start_s <= time_s)
        shot = self.shots[index]
        if time_s >= shot.start_s + shot.move_s:
            return shot.camera
        old, new = self.shots[index - 1].camera, shot.camera
        elapsed = (time_s - shot.start_s) / shot.move_s
        # Only half eased, so that the move is visible from its first frame to its last.
        done = (elapsed + float(ramp(np.array(elapsed), 0, 1))) / 2
        zoom = old.zoom + done * (new.zoom - old.zoom)
        return replace(new, zoom=zoom, right_mm=old.right_mm + done * (new.right_mm - old.right_mm))

    def cuts_s(self) -> Array:
        cuts = [shot.start_s for shot in self.shots[1:] if not shot.move_s]
        return np.sort([*self.title_cards_s()[:, 1], *cuts])

    def camera_moves_s(self) -> Array:
        moves = [(shot.start_s, shot.start_s + shot.move_s) for shot in self.shots if shot.move_s]
        return np.reshape(moves, (-1, 2))

    def title_cards_s(self) -> Array:
        return np.reshape([(0.0, self.title_s)] if self.title_s else [], (-1, 2))


_STUDY = Camera(backdrop="study", distance_mm=OPENFACE_DISTANCE_MM)
_EVENING = replace(_STUDY, backdrop="evening")

STAGINGS = {
    "synthetic-1": Staging((Shot(0, _STUDY),), title_s=2.4),
    "synthetic-2": Staging((Shot(0, _STUDY), Shot(28.0, replace(_EVENING, zoom=1.1)))),
    "synthetic-3": Staging(
        (Shot(0, replace(_EVENING, zoom=0.9)), Shot(26.0, replace(_EVENING, zoom=1.1), 2.4))
    ),
    "synthetic-4": Staging((Shot(0, replace(_STUDY, right_mm=-90)), Shot(0, _STUDY, 2.4))),
}


def title_card(width: int, height: int) -> Array:
    card = Image.new("RGB", (width, height), "#1f3a44")
    lines = [
        ("A synthetic speaker", 0.44, 0.1, "#fbf6ec"),
        ("Her face and voice are made by a computer.", 0.58, 0.052, "#a9d4d0"),
    ]
    for text, row, size, colour in lines:
        font = ImageFont.load_default(size * height)
        ImageDraw.Draw(card).text((width / 2, row * height), text, colour, font, anchor="mm")
    return np.asarray(card)
