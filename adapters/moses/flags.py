"""Other tools' tuning flags, which are accepted and change nothing."""

import logging
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])

HELP = {"help_option_names": ["-h", "--help"]}

# Moses' experiment system takes a step for crashed if it logs words such as "error" or "abort",
# so notes and warnings must do without them.
note = logging.getLogger("align_plugin").info


def note_unused(flags: Iterable[str]) -> None:
    """Say in one line that these flags, if there are any, have no effect."""
    names = " ".join(flags)
    if names:
        note(f"note: these flags mean nothing to this aligner and have no effect: {names}")


def unused(*, switches: Iterable[str] = (), valued: Iterable[str] = ()) -> Callable[[F], F]:
    """Add hidden options, each given as its spellings, that only leave a note."""

    def remember(context: click.Context, option: click.Parameter, value: object) -> None:
        if value is not None:
            context.meta.setdefault(__name__, []).append(option.opts[0])

    def apply(function: F) -> F:
        switch_spellings = list(switches)
        for number, spellings in enumerate([*switch_spellings, *valued]):
            function = click.option(
                *spellings.split(),
                f"unused_{number}",
                is_flag=spellings in switch_spellings,
                default=None,
                hidden=True,
                expose_value=False,
                callback=remember,
            )(function)
        return function

    return apply


def note_given() -> None:
    """Note the ``unused`` options that the running command was given."""
    note_unused(click.get_current_context().meta.get(__name__, ()))
