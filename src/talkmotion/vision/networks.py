"""MediaPipe's face detectors and landmark network.

Its ready-made FaceMesh chooses the face and the crop itself and remembers the last frame. Here
each network stands by itself and remembers nothing, so one copy serves any number of faces
and files.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from talkmotion.arrays import Array
from talkmotion.vision.landmarker import CROP_PX, Landmarker

# Run in the caller's thread: no pool, and no hand-over for each frame.
_ONE_THREAD = 'input_stream: "image" executor { type: "ApplicationThreadExecutor" }'
_DETECTOR = """
    node {{ calculator: "{name}" input_stream: "IMAGE:image" output_stream: "DETECTIONS:faces" }}
"""
_LANDMARKS = "modules/face_landmark/face_landmark_with_attention.tflite"


class Networks:
    def __init__(self) -> None:
        import mediapipe
        from mediapipe.python._framework_bindings import resource_util

        resource_util.set_resource_dir(str(Path(mediapipe.__file__).parent.parent))
        self._mp = mediapipe
        self._tick = 0
        self._outputs: dict[str, Any] = {}
        self._far = self._start("FaceDetectionFullRangeCpu")
        self._near = self._start("FaceDetectionShortRangeCpu")
        self.landmarks = Landmarker(Path(mediapipe.__file__).parent / _LANDMARKS)

    def detect(self, image: Array, near: bool = False) -> Array:
        """(faces, 4): centre x and y and width in pixels of the RGB image, and roll in radians.

        The `near` detector is for faces that fill the image.
        """
        found = self._run(self._near if near else self._far, image).get("faces")
        height, width = image.shape[:2]
        faces = []
        for face in self._mp.packet_getter.get_proto_list(found) if found else []:
            box = face.location_data.relative_bounding_box
            right, left = face.location_data.relative_keypoints[:2]
            roll_rad = np.arctan2((left.y - right.y) * height, (left.x - right.x) * width)
            x, y = box.xmin + box.width / 2, box.ymin + box.height / 2
            faces.append((x * width, y * height, box.width * width, roll_rad))
        return np.array(faces).reshape(-1, 4)

    def _start(self, detector: str) -> Any:
        graph = self._mp.CalculatorGraph(graph_config=_ONE_THREAD + _DETECTOR.format(name=detector))
        graph.observe_output_stream("faces", self._outputs.__setitem__)
        graph.start_run()
        return graph

    def _run(self, graph: Any, image: Array) -> dict[str, Any]:
        create = self._mp.packet_creator
        self._tick += 1
        self._outputs.clear()
        frame = create.create_image_frame(image, image_format=self._mp.ImageFormat.SRGB, copy=True)
        graph.add_packet_to_input_stream("image", frame.at(self._tick))
        graph.wait_until_idle()
        return self._outputs


@cache
def networks() -> Networks:
    """The process's one copy, loaded on first use."""
    with _silenced():
        loaded = Networks()
        # Each graph logs once more, when it sees its first image.
        blank = np.zeros((CROP_PX, CROP_PX, 3), np.uint8)
        loaded.detect(blank), loaded.detect(blank, near=True)
    return loaded


@contextmanager
def _silenced() -> Iterator[None]:
    """MediaPipe's C++ logs straight to the descriptor, past sys.stderr and any setting."""
    sys.stderr.flush()
    saved = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as sink:
            os.dup2(sink.fileno(), 2)
            yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
