"""Builds the layers of a BERT or XLM-R encoder as an ONNX graph, straight from its weights.

The graph takes the summed embeddings of windows that have one length, so it needs no mask.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .network import Floats
from .tensors import Tensor

VERSION = 1
"""Part of a cached graph's key. Raise it with any change to what is built."""

_LARGEST_WEIGHT = 63
"""Weights have seven bits, since AVX2 would overflow on sums of products with eight."""


class _Builder:
    def __init__(self, tensors: Mapping[str, Tensor], epsilon: float, exact: bool) -> None:
        self._tensors, self._epsilon, self._exact = tensors, epsilon, exact
        self.nodes: list[Any] = []
        self.constants: list[Any] = []

    def _constant(self, values: np.ndarray) -> str:
        from onnx import numpy_helper

        name = f"constant{len(self.constants)}"
        self.constants.append(numpy_helper.from_array(np.ascontiguousarray(values), name))
        return name

    def node(self, kind: str, inputs: list[str], domain: str = "com.microsoft", **more: Any) -> str:
        from onnx import helper

        name = f"value{len(self.nodes)}"
        self.nodes.append(helper.make_node(kind, inputs, [name], domain=domain, **more))
        return name

    def _weights_and_bias(self, name: str) -> tuple[Floats, Floats]:
        return self._tensors[f"{name}.weight"].whole(), self._tensors[f"{name}.bias"].whole()

    def linear(self, values: str, name: str) -> str:
        weights, bias = self._weights_and_bias(name)
        if self._exact:
            product = self.node("MatMul", [values, self._constant(weights.T)], domain="")
            return self.node("Add", [product, self._constant(bias)], domain="")
        scales = np.maximum(np.abs(weights).max(axis=1), 1e-12) / np.float32(_LARGEST_WEIGHT)
        rounded = np.rint(weights.T / scales).astype(np.int8)
        zero_points = np.zeros(len(scales), np.int8)
        constants = map(self._constant, (rounded, scales, zero_points, bias))
        return self.node("DynamicQuantizeMatMul", [values, *constants])

    def normalised(self, values: str, name: str, skipped: str | None = None) -> str:
        if skipped is not None:  # ONNX Runtime's own SkipLayerNormalization is several times slower
            values = self.node("Add", [values, skipped], domain="")
        constants = map(self._constant, self._weights_and_bias(name))
        return self.node(
            "LayerNormalization", [values, *constants], domain="", epsilon=self._epsilon
        )

    def layer(self, states: str, name: str, heads: int) -> str:
        parts = [
            self.linear(states, f"{name}.attention.self.{part}")
            for part in ("query", "key", "value")
        ]
        attended = self.node("MultiHeadAttention", parts, num_heads=heads)
        attended = self.linear(attended, f"{name}.attention.output.dense")
        states = self.normalised(attended, f"{name}.attention.output.LayerNorm", skipped=states)
        inner = self.node("Gelu", [self.linear(states, f"{name}.intermediate.dense")])
        outer = self.linear(inner, f"{name}.output.dense")
        return self.normalised(outer, f"{name}.output.LayerNorm", skipped=states)


def build(
    tensors: Mapping[str, Tensor], config: Mapping[str, Any], layers: int, exact: bool
) -> bytes:
    """Return the serialised graph. Its weights have eight bits, unless it is to be ``exact``."""
    from onnx import TensorProto, helper

    builder = _Builder(tensors, config.get("layer_norm_eps", 1e-12), exact)
    states = builder.normalised("embeddings", "embeddings.LayerNorm")
    for number in range(layers):
        states = builder.layer(states, f"encoder.layer.{number}", config["num_attention_heads"])
    shape = "windows", "pieces", config["hidden_size"]
    ends = (
        [helper.make_tensor_value_info(name, TensorProto.FLOAT, shape)]
        for name in ("embeddings", states)
    )
    graph = helper.make_graph(builder.nodes, "encoder", *ends, initializer=builder.constants)
    versions = [helper.make_opsetid("", 17), helper.make_opsetid("com.microsoft", 1)]
    return bytes(helper.make_model(graph, opset_imports=versions, ir_version=8).SerializeToString())
