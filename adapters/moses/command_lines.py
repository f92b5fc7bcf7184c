"""Reads a command line as the originals' parsers do, which accept more than click."""

import warnings

import click

from align_plugin import AlignWarning


class _Abbreviating(click.Command):
    """Takes the start of a long flag for the flag, unless it also starts another."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        takes_value = {
            flag: not option.is_flag
            for option in self.get_params(ctx)
            if isinstance(option, click.Option)
            for flag in option.opts
        }
        spelled_out = []
        remaining = iter(args)
        for argument in remaining:
            if argument == "--":
                spelled_out += [argument, *remaining]
                break
            spelled = self._spell_out(argument, list(takes_value), ctx)
            spelled_out += spelled
            if len(spelled) == 1 and _awaits_value(spelled[0], takes_value):
                value = next(remaining, None)  # it stays as it is, even if it looks like a flag
                if value is not None:
                    spelled_out.append(value)
        return super().parse_args(ctx, spelled_out)

    def _spell_out(self, argument: str, flags: list[str], context: click.Context) -> list[str]:
        """Return an argument as click takes it: as it was, or as a flag and perhaps its value."""
        start, equals, value = argument.partition("=")
        if not start.startswith("--") or start == "--" or start in flags:
            return [argument]
        matches = sorted(flag for flag in flags if flag.startswith(start))
        if len(matches) > 1:
            problem = f"{start} is ambiguous; write {' or '.join(matches)}"
            raise click.UsageError(problem, context)
        if not matches:
            return [argument]
        return [matches[0] + equals + value]


def _awaits_value(argument: str, takes_value: dict[str, bool]) -> bool:
    """Whether the next argument is a value, as after ``--input``, ``-i`` or ``-dovi``."""
    if argument.startswith("--"):
        return takes_value.get(argument, False)
    if argument.startswith("-"):
        for place, letter in enumerate(argument[1:], 1):
            if takes_value.get(f"-{letter}"):
                return place == len(argument) - 1
    return False


class ArgparseCommand(_Abbreviating):
    """Like Python's argparse, it also takes ``-i=FILE`` for ``-i FILE``."""

    def _spell_out(self, argument: str, flags: list[str], context: click.Context) -> list[str]:
        start, equals, value = argument.partition("=")
        if equals and start in flags and not start.startswith("--"):
            return [start, value]
        return super()._spell_out(argument, flags, context)


class GetoptCommand(_Abbreviating):
    """Like a program that uses getopt_long, it passes over arguments that belong to no flag."""

    allow_extra_args = True

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        stray = super().parse_args(ctx, args)
        if stray:
            message = f"these arguments belong to no flag and are not used: {' '.join(stray)}"
            warnings.warn(message, AlignWarning, stacklevel=1)
        return stray
