"""Showing alignments in the terminal, in a browser and in notebooks."""

from .viewer import Viewer

__all__ = ["Viewer"]
