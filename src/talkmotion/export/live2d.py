"""Live2D Cubism's motion3.json, with the standard parameters that most models have."""

import json
from pathlib import Path

import numpy as np

from talkmotion.arrays import Array
from talkmotion.export.keys import ANGLE_UNIT_DEG, Keys
from talkmotion.export.output import require_playable, written
from talkmotion.motion.animation import Animation
from talkmotion.rigs.retarget import gaze, without_mouth_close

_LINEAR = 0
_MOST_ANGLE_DEG, _WIDE_OPEN = 30, 0.5
_OPEN_EYES = ("ParamEyeLOpen", "ParamEyeROpen")


def write(path: Path, animation: Animation, simplify: float | None = None) -> None:
    """A parameter that stays at its default gets no curve, and so stays the model's own."""
    require_playable(path, animation)
    keys, curves, duration_s = Keys(animation, simplify), [], len(animation) / animation.fps
    for name, values in parameters(animation).items():
        if np.any(values != (name in _OPEN_EYES)):
            unit = ANGLE_UNIT_DEG if name.startswith("ParamAngle") else 1
            frames = keys.of(values, unit, closes=name == "ParamMouthOpenY")
            points = np.c_[animation.times_s[frames], values[frames]].round(4).tolist()
            # Cubism needs a segment in every curve.
            ends = points[1:] or [[round(duration_s, 4), points[0][1]]]
            segments = [*points[0], *(number for end in ends for number in (_LINEAR, *end))]
            curves.append({"Target": "Parameter", "Id": name, "Segments": segments})
    count = sum(len(curve["Segments"]) // 3 for curve in curves)
    meta = {"Duration": round(duration_s, 4), "Fps": animation.fps, "Loop": False}
    meta |= {"AreBeziersRestricted": True, "CurveCount": len(curves), "TotalSegmentCount": count}
    meta |= {"TotalPointCount": count + len(curves), "UserDataCount": 0, "TotalUserDataSize": 0}
    # Cubism's own parser wants a comma or a line's end after each number, and reads no exponent.
    text = json.dumps({"Version": 3, "Meta": meta, "Curves": curves}, indent="\t")
    with written(path) as scratch:
        scratch.write_text(text + "\n", "ascii", newline="")


def parameters(animation: Animation) -> dict[str, Array]:
    """Each parameter's curve. X grows to the right of the screen, Y upwards, and Z clockwise."""
    weights, zero = without_mouth_close(animation), np.zeros(len(animation))

    def mean(stem: str, *sides: str) -> Array:
        return np.mean([weights.get(stem + side, zero) for side in sides or ("Left", "Right")], 0)

    pitch, yaw, roll = np.degrees(animation.rotation_rad).clip(-_MOST_ANGLE_DEG, _MOST_ANGLE_DEG).T
    down, left = (gaze(animation, "Left") + gaze(animation, "Right")).T / 2
    narrow = mean("mouthPucker", "") + mean("mouthFunnel", "") + mean("mouthFrown")
    found = {
        **{"ParamAngleX": -yaw, "ParamAngleY": -pitch, "ParamAngleZ": roll},
        **{"ParamEyeBallX": left, "ParamEyeBallY": -down},
        "ParamMouthOpenY": np.clip(mean("jawOpen", "") / _WIDE_OPEN, 0, 1),
        "ParamMouthForm": np.clip(mean("mouthSmile") + mean("mouthStretch") - narrow, -1, 1),
    }
    for side in ("Left", "Right"):
        inner, outer, low = (
            mean("browInnerUp", ""),
            mean("browOuterUp", side),
            mean("browDown", side),
        )
        own = {
            "Eye{}Open": 1 - mean("eyeBlink", side),
            "Eye{}Smile": mean("cheekSquint", side) * mean("mouthSmile", side),
            "Brow{}Y": (inner + outer) / 2 - low,
            "Brow{}Angle": inner - outer - low,
        }
        found |= {f"Param{name.format(side[0])}": v.clip(-1, 1) for name, v in own.items()}
    return {name: values.astype(float) + 0.0 for name, values in found.items()}
