"""The landmark network in ONNX Runtime against the same file in MediaPipe's own graph."""

import numpy as np
import pytest
from filming import frames
from google.protobuf import text_format
from mediapipe.calculators.core import constant_side_packet_calculator_pb2  # noqa: F401
from mediapipe.framework.calculator_pb2 import CalculatorGraphConfig
from mediapipe.framework.formats.rect_pb2 import NormalizedRect
from mediapipe.python.solution_base import SolutionBase

from talkmotion.media.opencv import cv2
from talkmotion.vision.networks import CROP_PX, networks

GRAPH = """
    input_stream: "image" input_stream: "whole" output_stream: "landmarks"
    node {
      calculator: "ConstantSidePacketCalculator" output_side_packet: "PACKET:attention"
      options {
        [mediapipe.ConstantSidePacketCalculatorOptions.ext] { packet { bool_value: true } }
      }
    }
    node {
      calculator: "FaceLandmarkCpu" input_stream: "IMAGE:image" input_stream: "ROI:whole"
      input_side_packet: "WITH_ATTENTION:attention" output_stream: "LANDMARKS:landmarks"
    }
"""


@pytest.fixture(scope="module")
def crops():
    rng = np.random.default_rng(0)
    made = []
    for picture in frames(rng.uniform(-0.3, 0.3, (12, 3)), rng.random(12)):
        move = cv2.getRotationMatrix2D((160, 115), rng.uniform(-20, 20), rng.uniform(0.9, 1.5))
        move[:, 2] += np.array([96 - 160, 96 - 115]) + rng.uniform(-20, 20, 2)
        made.append(cv2.warpAffine(picture, move, (CROP_PX, CROP_PX)))
    return [*made, np.zeros_like(made[0])]


def test_the_points_are_those_of_mediapipe(crops):
    whole, faces = NormalizedRect(x_center=0.5, y_center=0.5, width=1, height=1), 0
    with SolutionBase(graph_config=text_format.Parse(GRAPH, CalculatorGraphConfig())) as graph:
        for crop in crops:
            theirs = graph.process({"image": crop, "whole": whole}).landmarks
            ours = networks().landmarks(crop)
            assert (ours is None) == (theirs is None)
            if ours is not None:
                faces += 1
                points = np.array([(at.x, at.y, at.z) for at in theirs.landmark[:468]])
                np.testing.assert_allclose(ours[0], points * CROP_PX, atol=0.005)
    assert 8 <= faces < len(crops)


def test_faces_refined_together_do_not_mix(crops):
    network = networks().landmarks
    meshes = [mesh for mesh in map(network.rough, crops) if mesh is not None]
    alone = [network.refine([mesh])[0] for mesh in meshes]
    np.testing.assert_allclose(network.refine(meshes), alone, atol=1e-3)
