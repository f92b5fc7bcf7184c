"""Everything that align-plugin raises or warns of."""

import os


class AlignError(Exception):
    """The base of our errors. The message says what is wrong and what to do about it."""


class InputError(AlignError, ValueError):
    """Text or annotation that cannot be read. ``path`` and ``line`` (from 1) locate it."""

    def __init__(
        self, problem: str, path: str | os.PathLike[str] | None = None, line: int | None = None
    ) -> None:
        self.path, self.line = path, line
        place = [] if path is None else [name_of(path)]
        place += [] if line is None else [f"line {line}"]
        super().__init__(f"{', '.join(place)}: {problem}" if place else problem)


class OutputError(AlignError):
    """A result or a temporary file that cannot be written."""


class ModelError(AlignError):
    """A model or checkpoint that is missing, damaged or unsuitable."""


class SettingsError(AlignError, ValueError):
    """An unknown option, or options that cannot be combined."""


class AlignWarning(UserWarning):
    """Something in the input was skipped or looks wrong, but work goes on."""


def name_of(path: str | os.PathLike[str]) -> str:
    """Return what to call an input file in a message."""
    return "standard input" if os.fspath(path) == "-" else os.fspath(path)
