"""Sphinx's settings. The menu and the command and API references are generated from here."""

import pkgutil
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import click
from sphinx.application import Sphinx

from align_plugin import __version__
from align_plugin.adapters.cli.program import program

project, release = "align-plugin", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
autodoc_member_order = "bysource"
html_theme, html_title, html_show_copyright = "furo", project, False
maximum_signature_line_length = 90

_SECTIONS = "guides", "explanation", "results", "reference"
_CORE = "", ".files", ".evaluation", ".symmetrization", ".viewer"


def _menu() -> Iterator[str]:
    """List the pages by folder, in the order of the overview."""
    overview = Path(__file__).with_name("index.md").read_text("utf-8")
    first, *pages = re.findall(r"\]\((.*?)\.md\)", overview)
    groups = {
        "Start": [first],
        **{name.title(): [p for p in pages if p.startswith(f"{name}/")] for name in _SECTIONS},
        "Project": [page for page in pages if "/" not in page],
    }
    for caption, group in groups.items():
        yield "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", *group, "```"])


def _commands(group: click.Group, parent: click.Context) -> Iterator[str]:
    for name in group.list_commands(parent):
        command = group.get_command(parent, name)
        assert command is not None
        context = click.Context(command, parent, name)
        title = context.command_path.partition(" ")[2]
        yield f"## {title}\n\n```text\n{command.get_help(context)}\n```"
        if isinstance(command, click.Group):
            yield from _commands(command, context)


def _modules() -> Iterator[str]:
    adapters = import_module("align_plugin.adapters")
    more = (f".adapters.{each.name}" for each in pkgutil.iter_modules(adapters.__path__))
    for name in (f"align_plugin{suffix}" for suffix in (*_CORE, *more)):
        if getattr(import_module(name), "__all__", None):
            directive = f".. automodule:: {name}\n   :members:\n   :undoc-members:"
            yield f"## {name}\n\n```{{eval-rst}}\n{directive}\n```"


def _generate(_app: Sphinx, page: str, source: list[str]) -> None:
    root = click.Context(program, info_name=project, terminal_width=88)
    parts = {
        "index": _menu(),
        "reference/commands": _commands(program, root),
        "reference/api": _modules(),
    }
    source[0] = "\n\n".join([source[0], *parts.get(page, ())])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _generate)
