"""Landmarks by MediaPipe's attention mesh, the network that our tracker runs too."""

import av
import numpy as np
from mediapipe.python.solutions.face_mesh import FaceMesh


def landmarks(video):
    """Times from the start of the sound, and (frames, 478, 3) pixels; NaN where no face is."""
    times_s, points = [], []
    with av.open(str(video)) as media, FaceMesh(refine_landmarks=True) as mesh:
        sound = media.streams.audio[0]
        start_s = float((sound.start_time or 0) * sound.time_base)
        for frame in media.decode(video=0):
            faces = mesh.process(frame.to_ndarray(format="rgb24")).multi_face_landmarks
            found = [(p.x, p.y, p.z) for p in faces[0].landmark] if faces else [[np.nan] * 3] * 478
            points.append(np.float32(found) * (frame.width, frame.height, frame.width))
            times_s.append(frame.time - start_s)
    return np.array(times_s), np.float32(points)
