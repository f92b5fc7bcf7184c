"""Runs a stand-in: ``python -m align_plugin.adapters.moses NAME [ARGUMENT ...]``."""

import sys
from importlib import import_module

from ..command_support.process import run
from .install import PROGRAMS

if len(sys.argv) < 2 or sys.argv[1] not in PROGRAMS:
    sys.exit(f"name one of {', '.join(PROGRAMS)}, or use 'align-plugin moses install-bin'")
name, arguments = sys.argv[1], sys.argv[2:]
module = import_module(f"{__package__}.{PROGRAMS[name]}")
run(module.command, arguments, name)
