"""The processor that kernels are compiled for."""

import sys
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import Any

import llvmlite

from .sources import NUMBA_SETTINGS

_CPU_INFO = Path("/proc/cpuinfo")
_TELLING_FIELDS = ("vendor_id", "cpu family", "model", "stepping", "flags")


def fingerprint() -> str | None:
    """Return a text that changes whenever ``describe`` may, if one can be had without LLVM."""
    # NumPy asks the processor itself, so it notices an emulator that the system's file does not.
    modules = [sys.modules.get(f"numpy.{core}._multiarray_umath") for core in ("_core", "core")]
    usable = getattr(modules[0] or modules[1], "__cpu_features__", None)
    try:
        with _CPU_INFO.open(encoding="ascii") as file:
            lines = list(takewhile(str.strip, file))  # those of the first core
    except (OSError, UnicodeError):
        return None
    telling = [line for line in lines if line.partition(":")[0].strip() in _TELLING_FIELDS]
    if not usable or len(telling) < len(_TELLING_FIELDS):
        return None
    return repr((telling, usable, sys.maxsize, NUMBA_SETTINGS, llvmlite.__version__))


@cache
def describe() -> tuple[str, str, str, str]:
    """Return the platform, processor, features and llvmlite version. numba's variables apply."""
    from llvmlite import binding

    name = NUMBA_SETTINGS.get("NUMBA_CPU_NAME")
    features = NUMBA_SETTINGS.get("NUMBA_CPU_FEATURES")
    if features is None:
        try:
            features = "" if name else binding.get_host_cpu_features().flatten()
        except RuntimeError:  # LLVM cannot tell on every platform
            features = ""
    name = name or binding.get_host_cpu_name()
    if name.startswith("znver"):  # its gather instructions are slower than single loads
        features = f"{features},+prefer-no-gather".lstrip(",")
    return binding.get_process_triple(), name, features, llvmlite.__version__


def target_machine() -> Any:
    """Return an LLVM target machine whose code can be loaded into this process."""
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    triple, name, features, _ = describe()
    target = binding.Target.from_triple(triple)
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(
        cpu=name, features=features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True
    )
