"""``-h`` is short, and ``--help`` is complete."""

import click
import pytest
from helpers import invoke

from align_plugin.adapters.cli.program import program

CONTEXT = click.Context(program)


@pytest.mark.parametrize("name", program.list_commands(CONTEXT))
def test_the_short_help_fits_a_screen_and_the_long_one_has_every_option(name, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    assert len(invoke(name, "-h").splitlines()) <= 45
    full = invoke(name, "--help")
    for parameter in program.get_command(CONTEXT, name).params:
        if isinstance(parameter, click.Option) and not parameter.hidden:
            assert parameter.opts[-1] in full


def test_the_short_help_has_the_everyday_options_and_leads_to_the_rest():
    text = invoke("align", "-h")
    assert all(flag in text for flag in ("--model", "--tokenize", "--encoder ", "--help also"))
    assert "--slack" not in text


def test_no_option_of_decoding_seems_to_be_about_annotation():
    decoding = invoke("project", "--help").partition("Decoding:")[2]
    assert "--precision" in decoding and "projection" not in decoding
