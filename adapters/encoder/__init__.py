"""Word vectors from a pretrained encoder, through ONNX Runtime or torch."""

from .encoder import Encoder

__all__ = ["Encoder"]
