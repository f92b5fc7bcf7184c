"""Runs the command line as ``python -m align_plugin.adapters.cli``."""

from .program import main

main()
