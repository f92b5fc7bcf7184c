"""The inside of a worker: compiles kernels to object files that need nothing of numba.

This reaches into numba's internals, so nothing but a worker imports it. Whatever goes wrong here
ends the worker, and its caller turns to ``plain``.
"""

import gc
import os
import re
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from queue import SimpleQueue
from typing import Any

import numba
from llvmlite import binding

from . import functions
from .entry import entry_module
from .interface import PYTHON_API, symbol
from .linking import link
from .machine import target_machine
from .signatures import argument_types

_ALLOWED = re.compile(rf"llvm\..*|(exp|log|pow|sqrt)f?|{'|'.join(PYTHON_API)}")


def njit(function: Callable[..., Any], **options: bool) -> Any:
    """Like ``numba.njit``, with less to compile and less to run."""
    dispatcher = numba.njit(
        error_model="numpy",
        _nrt=False,  # without numba's runtime, passing an array costs no reference counting
        no_cfunc_wrapper=True,
        no_cpython_wrapper=True,
        **options,
    )(function)
    # numba would compile a function anew for each constant that it is called with.
    get_call_template = dispatcher.get_call_template

    def without_constants(arguments: Any, keywords: Any) -> Any:
        return get_call_template(tuple(map(numba.types.unliteral, arguments)), keywords)

    dispatcher.get_call_template = without_constants
    return dispatcher


def _optimise(module: Any, machine: Any) -> None:
    tuning = binding.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization = False  # kernels name their vectors
    builder = binding.create_pass_builder(machine, tuning)
    builder.getModulePassManager().run(module, builder)


def compile_kernel(name: str) -> bytes:
    """Return the machine code of a kernel such as ``hmm.infer``, for its annotated types."""
    function = functions.function_of(name)
    types = argument_types(function)
    dispatcher = njit(function)
    dispatcher.compile(types)
    result = dispatcher.overloads[types]
    machine = target_machine()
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


def _try_out(name: str, code: bytes) -> None:
    """Load the code and enter it, so that if this crashes, it is not the caller that does."""
    with suppress(TypeError):  # its answer to a call without arguments
        link(name, code)()


def _skip_loading() -> None:
    """Keep numba from making its own machine code for every helper, which nothing would run."""
    codegen = import_module("numba.core.codegen").JITCPUCodegen
    for method in ("_add_module", "set_env"):
        setattr(codegen, method, lambda *_: None)


def _listen(names: SimpleQueue[str]) -> None:
    for line in sys.stdin.buffer:
        names.put(line.decode().strip())
    os._exit(0)  # the caller is done or gone, even if a kernel is half compiled


def serve() -> None:
    """Answer each kernel's name on standard input with a line of its code."""
    gc.disable()  # compiling makes many objects and little garbage
    names: SimpleQueue[str] = SimpleQueue()
    threading.Thread(target=_listen, args=[names], daemon=True).start()
    try:
        functions.njit = njit
        _skip_loading()
        while True:
            name = names.get()
            code = compile_kernel(name)
            _try_out(name, code)
            print("\ncode", code.hex(), flush=True)
    except Exception as error:
        summary = " ".join(f"{type(error).__name__}: {error}".split())
        print(f"\n{summary:.500}", flush=True)
        os._exit(1)
