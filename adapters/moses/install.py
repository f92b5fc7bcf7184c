"""Writes the shell scripts that carry the names of other aligners."""

import os
import shlex
import sys
from pathlib import Path

from align_plugin import OutputError
from align_plugin.files import check_outputs, open_output

from .paths import make_folder, remove

PROGRAMS = {
    "GIZA++": "giza",
    "mgiza": "giza",
    "merge_alignment.py": "merge",
    "fast_align": "fast_align",
    "atools": "atools",
    "eflomal-align": "eflomal",
    "eflomal-makepriors": "makepriors",
}
"""The module that defines each program's ``command``."""

_HEAD = b"#!/bin/sh\n# A stand-in written by 'align-plugin moses install-bin'.\n"
_IDLE = "# align-plugin needs neither word classes nor a list of co-occurrences.\nexit 0\n"
# This is left to the shell so that it also happens if Python is missing or is killed.
_MERGE = """\
{call} && exit 0
# Moses ignores our status, and would take the file that it sent our output to for a result.
result=${{1%.part*}}
if [ -f "$result" ] && [ "$result" != "$1" ]; then
    if [ ! -s "$result" ] || [ "$result" -ef /dev/stdout ]; then rm -f -- "$result"; fi
fi
exit 1
"""


def _scripts() -> dict[str, str]:
    scripts = {"mkcls": _IDLE, "snt2cooc.out": _IDLE}
    for name, module in PROGRAMS.items():
        call = shlex.join([sys.executable, "-P", "-m", str(__package__), name]) + ' "$@"'
        if module == "merge":
            scripts[name] = _MERGE.format(call=call)
        else:
            scripts[name] = f"exec {call}\n"
    return scripts


def _is_foreign(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(_HEAD)) != _HEAD
    except OSError:
        return os.path.lexists(path)


def _make_executable(path: Path) -> None:
    """Let whoever may read a file also run it."""
    mode = path.stat().st_mode
    read_bits = mode & 0o444
    execute_bits = read_bits >> 2
    path.chmod(mode | execute_bits)


def install(folder: Path, *, overwrite: bool) -> list[str]:
    """Write every stand-in, and return their names."""
    scripts = _scripts()
    paths = [folder / name for name in scripts]
    if not overwrite:
        foreign = [path.name for path in paths if _is_foreign(path)]
        if foreign:
            raise OutputError(
                f"{folder}: this folder already has {', '.join(foreign)}; "
                "choose a new folder, or pass --overwrite to replace them"
            )
    make_folder(folder)
    # Symbolic links are replaced, and not the real programs that they lead to.
    remove(path for path in paths if path.is_symlink())
    check_outputs(paths)
    for path, script in zip(paths, scripts.values(), strict=True):
        with open_output(path) as file:
            file.write(_HEAD + os.fsencode(script))
        _make_executable(path)
    return list(scripts)
