"""The processor that kernels are compiled for."""

from functools import cache
from typing import Any

import llvmlite
from llvmlite import binding

from .sources import NUMBA_SETTINGS


@cache
def describe() -> tuple[str, str, str, str]:
    """Return the platform, processor, features and llvmlite version. numba's variables apply."""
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
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    triple, name, features, _ = describe()
    target = binding.Target.from_triple(triple)
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(
        cpu=name, features=features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True
    )
