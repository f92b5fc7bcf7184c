"""What can be told from the kernels' source without importing it."""

import hashlib
import re
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parent.parent

_KERNEL = re.compile(rb"^@kernel\r?\ndef (\w+)", re.MULTILINE)
_IMPORT = re.compile(
    rb"^[ \t]*(?:from ([.\w]+) import (\([^)]*\)|.*)|import ([.\w]+))", re.MULTILINE
)


@cache
def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""


def kernels_in(module: str) -> list[str]:
    """Return the names of a module's entry points."""
    return [name.decode() for name in _KERNEL.findall(_read(FOLDER / f"{module}.py"))]


def every_kernel() -> list[str]:
    """Return names such as ``hmm.infer``."""
    modules = sorted(path.stem for path in FOLDER.glob("*.py"))
    return [f"{module}.{name}" for module in modules for name in kernels_in(module)]


@cache
def _imports(path: Path) -> list[Path]:
    """Return the files of this package that a file imports, however it spells them."""
    found = []
    for origin, names, plain in _IMPORT.findall(_read(path)):
        dotted = (origin or plain).decode()
        if dots := len(dotted) - len(dotted.lstrip(".")):
            base = path.parents[dots - 1].joinpath(*filter(None, dotted.split(".")))
        elif dotted.partition(".")[0] == FOLDER.parent.name:
            base = FOLDER.parent.parent.joinpath(*dotted.split("."))
        else:
            continue
        if _read(base.with_suffix(".py")):
            found.append(base.with_suffix(".py"))
        else:  # a package, whose modules are among the names
            found += [base / f"{name.decode()}.py" for name in re.findall(rb"\w+", names)]
    return found


@cache
def digest(module: str) -> str:
    """Checksum a kernel module with all that it imports, and with the compiler."""
    files = [FOLDER / f"{module}.py", FOLDER / "jit.py"]
    for path in files:
        if path.parent != FOLDER / "native":
            files += [each for each in _imports(path) if each not in files]
    files += [FOLDER / "native" / name for name in ("compiler.py", "entry.py")]
    compiled = (_read(path) for path in files if path.name != "loader.py")
    return hashlib.sha256(b"\0".join(compiled)).hexdigest()
