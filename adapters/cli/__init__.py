"""The ``align-plugin`` command."""

from .program import main

__all__ = ["main"]
