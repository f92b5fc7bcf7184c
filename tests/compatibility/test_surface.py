"""Pins every public name, argument and flag.

Run this file to print the current lines. Add new ones to surface.txt, and remove none: each line
is something that a user's program may rely on.
"""

import dataclasses
import inspect
import pkgutil
from importlib import import_module
from pathlib import Path

import click

import align_plugin.adapters
from align_plugin.adapters.cli.program import program

CORE = ["", ".evaluation", ".files", ".symmetrization", ".viewer"]
ADAPTERS = [
    f".adapters.{each.name}" for each in pkgutil.iter_modules(align_plugin.adapters.__path__)
]
PLAIN = (bool, int, float, str, tuple, type(None))


def arguments(name, function):
    yield name
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, parameter in enumerate(parameters):
        if parameter.name.startswith("_") or parameter.kind == parameter.VAR_KEYWORD:
            continue
        position = "" if parameter.kind == parameter.KEYWORD_ONLY else f"{place}: "
        default = repr(parameter.default) if isinstance(parameter.default, PLAIN) else "..."
        optional = "" if parameter.default is parameter.empty else f"={default}"
        yield f"{name}({position}{parameter.name}{optional})"


def members(name, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("align_plugin")]
    constructed = not issubclass(kind, Exception) or "__init__" in vars(kind)
    yield from arguments(name, kind) if constructed else [name]
    names = {member for base in ours for member in vars(base)}
    names |= (
        {field.name for field in dataclasses.fields(kind)}
        if dataclasses.is_dataclass(kind)
        else set()
    )
    for member in sorted(each for each in names if not each.startswith("_")):
        value = getattr(kind, member, None)
        if inspect.isfunction(value) or inspect.ismethod(value):
            yield from arguments(f"{name}.{member}", value)
        else:
            yield f"{name}.{member}"


def python_names():
    for suffix in CORE + ADAPTERS:
        module = import_module(f"align_plugin{suffix}")
        for public in getattr(module, "__all__", ()):
            name, value = f"{module.__name__}.{public}", getattr(module, public)
            if inspect.isclass(value):
                yield from members(name, value)
            else:
                yield from arguments(name, value) if inspect.isfunction(value) else [name]


def commands(name="align-plugin", command=program):
    yield name, command
    if isinstance(command, click.Group):
        context = click.Context(command)
        for child in command.list_commands(context):
            yield from commands(f"{name} {child}", command.get_command(context, child))


def flags():
    for name, command in commands():
        yield name
        for place, parameter in enumerate(
            p for p in command.params if isinstance(p, click.Argument)
        ):
            yield f"{name} <{place}: {parameter.name}>"
        for parameter in command.params:
            if isinstance(parameter, click.Option):
                yield from (f"{name} {flag}" for flag in parameter.opts + parameter.secondary_opts)


def choices():
    from align_plugin.symmetrization import HEURISTICS

    for name, values in [
        ("training", align_plugin.Settings.TRAININGS),
        ("decode", align_plugin.Settings.DECODINGS),
        ("format", align_plugin.ParallelText.FORMATS),
        ("heuristic", HEURISTICS),
    ]:
        yield from (f"{name}={value}" for value in values)


def surface():
    return sorted({*python_names(), *flags(), *choices()})


def test_nothing_public_is_lost_or_added_unnoticed():
    pinned = set(Path(__file__).with_name("surface.txt").read_text("utf-8").splitlines())
    current = set(surface())
    assert pinned - current == set(), "released names must keep working"
    assert current - pinned == set(), "add new public names to surface.txt"


def test_every_help_has_an_example():
    for name, command in commands():
        text = command.get_help(click.Context(command, info_name=name))
        assert "Example" in text and name in text.partition("Example")[2], name


if __name__ == "__main__":
    print("\n".join(surface()))
