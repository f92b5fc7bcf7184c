"""Merging the forward and reverse links, as Moses' symal and fast_align's atools do."""

from .decoding.symmetrization import HEURISTICS, symmetrize, symmetrize_to_pharaoh

__all__ = ["HEURISTICS", "symmetrize", "symmetrize_to_pharaoh"]
