"""Word vectors from a pretrained encoder, through ``transformers``."""

from .encoder import Encoder

__all__ = ["Encoder"]
