"""Everything that align-plugin raises or warns of."""

import os
from collections.abc import Collection


class AlignError(Exception):
    """The base of our errors. The message says what is wrong and what to do about it."""


class InputError(AlignError, ValueError):
    """Text or annotation that cannot be read.

    Args:
        problem: What is wrong, and what to do about it.
        path: The file, if it is known. It is kept as an attribute.
        line: The line, counting from 1, if it is known. It is kept as an attribute.
    """

    def __init__(
        self, problem: str, path: str | os.PathLike[str] | None = None, line: int | None = None
    ) -> None:
        self.path, self.line = path, line
        place = []
        if path is not None:
            place.append(name_of(path))
        if line is not None:
            place.append(f"line {line}")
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


def choose(what: str, value: object, choices: Collection[str], other: str = "") -> None:
    """Raise ``SettingsError`` unless a value is one of the choices."""
    if not isinstance(value, str) or value not in choices:
        import difflib

        close = difflib.get_close_matches(str(value), choices, 1)
        guess = f" (did you mean {close[0]!r}?)" if close else ""
        raise SettingsError(
            f"unknown {what} {value!r}{guess}; choose from{other} {', '.join(choices)}"
        )
