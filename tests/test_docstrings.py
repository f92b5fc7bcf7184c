"""Every public function and class documents itself, and its examples run."""

import dataclasses
import doctest
import inspect
import pkgutil
import re
from importlib import import_module

import pytest
from helpers import invoke

from align_plugin import adapters

CORE = ["", ".files", ".evaluation", ".symmetrization", ".viewer"]
ADAPTERS = [f".adapters.{each.name}" for each in pkgutil.iter_modules(adapters.__path__)]


def methods(cls):
    for name, member in vars(cls).items():
        function = getattr(member, "__func__", member)
        if inspect.isfunction(function) and (name == "__call__" or not name.startswith("_")):
            yield function


def public():
    found = {}
    for suffix in CORE + ADAPTERS:
        module = import_module(f"align_plugin{suffix}")
        for name in getattr(module, "__all__", ()):
            value = getattr(module, name)
            if inspect.isclass(value):
                members = [value, *methods(value)]
            else:
                members = [value] if inspect.isfunction(value) else []
            found |= {f"{each.__module__}.{each.__qualname__}": each for each in members}
    return found


PUBLIC = public()
WITH_EXAMPLES = [name for name, value in PUBLIC.items() if ">>>" in (value.__doc__ or "")]


def arguments(value):
    is_record = dataclasses.is_dataclass(value) or hasattr(value, "_fields")
    if inspect.isclass(value) and not is_record and "__init__" not in vars(value):
        return []
    names = inspect.signature(value).parameters
    return [name for name in names if name not in ("self", "cls") and not name.startswith("_")]


def section(text, titles):
    found = re.findall(rf"^(?:{titles}):\n((?:(?: .*)?\n)*)", text + "\n", re.MULTILINE)
    return "".join(found)


@pytest.mark.parametrize("name", PUBLIC)
def test_arguments_result_and_errors_are_documented(name):
    value = PUBLIC[name]
    text = inspect.cleandoc(value.__doc__ or "")
    assert text
    described = re.findall(r"^    \**(\w+):", section(text, "Args"), re.MULTILINE)
    assert described == arguments(value)
    if inspect.isfunction(value):
        if inspect.signature(value).return_annotation not in (None, "None"):
            assert section(text, "Returns|Yields")
        for error in re.findall(r"raise (\w+Error)\(", inspect.getsource(value)):
            assert error in section(text, "Raises")


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_examples_run(name, tmp_path, monkeypatch):
    """An example starts with the core's names and its own module's, beside the sample files."""
    monkeypatch.chdir(tmp_path)
    invoke("sample")
    value = PUBLIC[name]
    package = value.__module__.rpartition(".")[0]
    names = vars(import_module("align_plugin")) | vars(import_module(package))
    names |= vars(import_module(value.__module__))
    example = doctest.DocTestParser().get_doctest(value.__doc__, names, name, None, None)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(example).failed == 0
