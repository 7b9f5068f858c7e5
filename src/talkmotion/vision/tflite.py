"""Running the layers of a TensorFlow Lite file in ONNX Runtime, whose kernels are faster.

Only what MediaPipe's landmark network needs is translated.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from talkmotion.arrays import Array
from talkmotion.onnx import field, session

_TYPES = {0: np.float32, 1: np.float16, 2: np.int32}
_FLOAT, _BYTE = 1, 2


class LiteModel:
    """Tensors go by their numbers in the file."""

    def __init__(self, path: Path) -> None:
        from mediapipe.tasks.metadata import schema_py_generated as schema

        self._model = schema.ModelT.InitFromObj(schema.Model.GetRootAs(path.read_bytes(), 0))
        graph = self._model.subgraphs[0]
        self._tensors = graph.tensors
        self.input = int(graph.inputs[0])
        self._outputs = {graph.tensors[at].name.decode(): int(at) for at in graph.outputs}
        self.makers = {int(layer.outputs[0]): layer for layer in graph.operators}
        """The layer that gives each tensor."""
        self._kinds = {
            code: name for name, code in vars(schema.BuiltinOperator).items() if name.isupper()
        }

    def kind(self, tensor: int) -> str:
        code = self._model.operatorCodes[self.makers[tensor].opcodeIndex]
        return (code.customCode or b"").decode() or self._kinds[
            max(code.builtinCode, code.deprecatedBuiltinCode)
        ]

    def source(self, output: str, kind: str) -> int:
        """The last tensor on the way to a named output that a layer of this kind gives."""
        tensor = self._outputs[output]
        while self.kind(tensor) != kind:
            tensor = int(self.makers[tensor].inputs[0])
        return tensor

    def shape(self, tensor: int) -> list[int]:
        return self._tensors[tensor].shape.tolist()

    def constant(self, tensor: int) -> Array:
        if tensor in self.makers:
            return self.constant(self.makers[tensor].inputs[0]).astype(np.float32)
        stored = self._tensors[tensor]
        content = self._model.buffers[stored.buffer].data
        return np.frombuffer(content, _TYPES[stored.type]).reshape(stored.shape)


class Graph:
    """An ONNX graph, made of the layers that are asked for. Images come and go channels last."""

    def __init__(self, model: LiteModel) -> None:
        self._model = model
        self._fields: list[bytes] = []
        self.names: dict[int, str] = {}
        """The name in this graph of each tensor of the file that it holds."""

    def input(self, name: str, number: int) -> str:
        """An input with the shape of a tensor of the file, for any number of images."""
        self._declare(name, _FLOAT, self._model.shape(number)[1:])
        return self._node("Transpose", name, perm=(0, 3, 1, 2))

    def planes_input(self, name: str, number: int) -> str:
        """Like `input`, but channels first and in bytes, of which 255 stands for 1."""
        _, height, width, channels = self._model.shape(number)
        self._declare(name, _BYTE, [channels, height, width])
        return self._node("DequantizeLinear", name, np.array(1 / 255))

    def _declare(self, name: str, element: int, shape: Sequence[int]) -> None:
        sizes = [field(2, "images"), *(field(1, size) for size in shape)]
        tensor = field(1, element) + field(2, b"".join(field(1, size) for size in sizes))
        self._fields.append(field(11, field(1, name) + field(2, field(1, tensor))))

    def _node(self, kind: str, *inputs: str | Array, **attributes: int | Sequence[int]) -> str:
        names = [given if isinstance(given, str) else self._constant(given) for given in inputs]
        name = f"t{len(self._fields)}"
        parts = [*(field(1, given) for given in names), field(2, name), field(4, kind)]
        for key, value in attributes.items():
            if isinstance(value, int):
                typed = field(20, 2) + field(3, value)
            else:
                typed = field(20, 7) + b"".join(field(8, number) for number in value)
            parts.append(field(5, field(1, key) + typed))
        self._fields.append(field(1, b"".join(parts)))
        return name

    def scaled(self, source: str, factors: Array) -> str:
        """Each channel times its factor."""
        return self._node("Conv", source, factors.reshape(-1, 1, 1, 1), group=factors.size)

    def tensor(self, number: int) -> str:
        """The name of a tensor of the file, once the layers that lead to it are added."""
        if number not in self.names:
            self.names[number] = self._translate(number)
        return self.names[number]

    def session(self, outputs: Sequence[int]) -> Any:
        names = [self._node("Transpose", self.tensor(at), perm=(0, 2, 3, 1)) for at in outputs]
        named = [field(12, field(1, name)) for name in names]
        graph = b"".join([*self._fields, *named, field(2, "network")])
        versions = field(1, 8) + field(8, field(2, 16))
        return session(versions + field(7, graph))

    def _translate(self, number: int) -> str:
        model = self._model
        kind, layer = model.kind(number), model.makers[number]
        first, *others = layer.inputs.tolist()
        source, options = self.tensor(first), layer.builtinOptions
        channels = model.shape(first)[3]
        if kind == "ADD":
            return self._node("Add", source, self.tensor(others[0]))
        # ONNX has both of these, but only convolutions keep the runtime's fast layout in memory.
        if kind == "PRELU":
            below = self._node("Relu", self.scaled(source, -np.ones(channels)))
            return self._node("Add", self.scaled(below, 1 - model.constant(others[0])), source)
        if kind == "PAD":
            return self._node(
                "Conv", source, np.eye(model.shape(number)[3], channels)[..., None, None]
            )
        strides = [options.strideH, options.strideW]
        if kind == "MAX_POOL_2D":
            window = [options.filterHeight, options.filterWidth]
            return self._node("MaxPool", source, kernel_shape=window, strides=strides)
        order, groups = {
            "CONV_2D": ((0, 3, 1, 2), 1),
            "DEPTHWISE_CONV_2D": ((3, 0, 1, 2), channels),
        }[kind]
        weights, bias = model.constant(others[0]).transpose(order), model.constant(others[1])
        reach = (np.array(model.shape(number)[1:3]) - 1) * strides + weights.shape[2:]
        beyond = np.maximum(reach - model.shape(first)[1:3], 0)
        pads = np.append(beyond // 2, beyond - beyond // 2).tolist()
        return self._node("Conv", source, weights, bias, strides=strides, pads=pads, group=groups)

    def _constant(self, values: Array) -> str:
        name = f"t{len(self._fields)}"
        sizes = b"".join(field(1, size) for size in values.shape)
        content = field(2, _FLOAT) + field(8, name) + field(9, values.astype("<f4").tobytes())
        self._fields.append(field(5, sizes + content))
        return name
