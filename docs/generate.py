"""A MkDocs hook that fills the command and API references from the code."""

import pkgutil
from collections.abc import Iterator
from importlib import import_module

import click

from align_plugin import adapters
from align_plugin.adapters.cli.program import program

_CORE = "", ".files", ".evaluation", ".symmetrization", ".viewer"


def _commands(group: click.Group, parent: click.Context) -> Iterator[str]:
    for name in group.list_commands(parent):
        command = group.get_command(parent, name)
        assert command is not None
        context = click.Context(command, parent, name)
        title = context.command_path.partition(" ")[2]
        yield f"## {title}\n\n```text\n{command.get_help(context)}\n```\n"
        if isinstance(command, click.Group):
            yield from _commands(command, context)


def _modules() -> Iterator[str]:
    for suffix in _CORE:
        yield f"## align_plugin{suffix}\n\n::: align_plugin{suffix}\n"
    for each in pkgutil.iter_modules(adapters.__path__):
        # The source is read where it lies, not where it is installed.
        name = f"adapters.{each.name}"
        if getattr(import_module(f"align_plugin.{name}"), "__all__", None):
            yield f"## align_plugin.{name}\n\n::: {name}\n"


def on_page_markdown(markdown: str, **_: object) -> str:
    if "<!-- commands -->" in markdown:
        root = click.Context(program, info_name="align-plugin", terminal_width=88)
        return markdown.replace("<!-- commands -->", "\n".join(_commands(program, root)))
    if "<!-- modules -->" in markdown:
        return markdown.replace("<!-- modules -->", "\n".join(_modules()))
    return markdown
