"""Stands in for GIZA++, fast_align and eflomal in Moses, mostly through the command line."""

from .lexical import write_lexical_tables

__all__ = ["write_lexical_tables"]
