"""Comparing links with gold."""

from .gold import Gold, read_gold
from .scores import Score, evaluate

__all__ = ["Gold", "Score", "evaluate", "read_gold"]
