"""Compiles one kernel with numba to an object file that needs nothing of numba."""

import gc
import os
import re
import sys
from importlib import import_module
from typing import Any

import numba
from llvmlite import binding

from .entry import argument_types, entry_module
from .interface import OPTIONS, PYTHON_API, symbol
from .machine import target_machine

_ALLOWED = re.compile(rf"llvm\..*|(exp|log|pow|sqrt)f?|{'|'.join(PYTHON_API)}")


def _optimise(module: Any, machine: Any) -> None:
    tuning = binding.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization = False  # kernels name their vectors
    builder = binding.create_pass_builder(machine, tuning)
    builder.getModulePassManager().run(module, builder)


def compile_kernel(name: str) -> bytes:
    """Return the machine code of a kernel such as ``hmm.infer``, for its annotated types."""
    owner, _, attribute = name.partition(".")
    function = getattr(import_module(f"align_plugin.kernels.{owner}"), attribute).function
    dispatcher = numba.njit(**OPTIONS)(function)
    dispatcher.compile(types := argument_types(function))
    result, machine = dispatcher.overloads[types], target_machine()
    module = binding.parse_assembly(result.library.get_llvm_str())
    module.link_in(binding.parse_assembly(str(entry_module(result, name, symbol(name)))))
    for value in [*module.functions, *module.global_variables]:
        if not value.is_declaration and value.name != symbol(name):
            value.linkage = "internal"
    _optimise(module, machine)
    # LLVM would end the process on loading code that calls an unknown function.
    for value in module.functions:
        if value.is_declaration and not _ALLOWED.fullmatch(value.name):
            raise TypeError(f"the kernel {name} needs {value.name}, which only numba has")
    return bytes(machine.emit_object(module))


def _skip_loading() -> None:
    """Keep numba from making its own machine code for every helper, which nothing would run.

    This reaches into numba, so only a worker does it: if that fails, its caller compiles instead.
    """
    codegen = import_module("numba.core.codegen").JITCPUCodegen
    for method in ("_add_module", "set_env"):
        setattr(codegen, method, lambda *_: None)


def serve() -> None:
    """Answer each kernel's name on standard input with a line of its code."""
    gc.disable()  # compiling makes many objects and little garbage
    _skip_loading()
    for line in sys.stdin:
        print("\ncode", compile_kernel(line.strip()).hex(), flush=True)
    os._exit(0)  # freeing numba's objects would keep the caller waiting
