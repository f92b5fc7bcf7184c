"""Stands in for GIZA++, fast_align and eflomal in Moses. It is used through the command line."""
