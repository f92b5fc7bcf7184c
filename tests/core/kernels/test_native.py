"""Compiled kernels: what names them, where they are kept, and how they are called."""

import ast
import compileall
import errno
import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, SAMPLE

from align_plugin import kernels
from align_plugin.kernels import catalog
from align_plugin.kernels.native import cache, loader, machine

own_compiler = pytest.mark.skipif(bool(loader.plain_because), reason="plain numba was asked for")

IMPORT = """
import sys
import numpy as np
from align_plugin import kernels
from align_plugin.kernels import catalog
catalog.EVERYDAY = ["table.sum_by_type"]  # so that it is compiled alone
"""
CALL = """
sums, others = np.zeros(6), np.zeros(6)
kernels.table.sum_by_type(np.array([5 << 32 | 5]), np.ones((1, 2), "f4"), sums, others)
print(sums[5])
"""
SUM = IMPORT + CALL
DOUBLE = "table.py", "keys[entry])] += counts[entry, 0]", "keys[entry])] += 2 * counts[entry, 0]"
DIGEST = "from align_plugin.kernels.native import sources; print(sources.digest('table'))"


def test_the_catalog_lists_every_kernel():
    marked = [
        f"{path.stem}.{node.name}"
        for path in (ROOT / "align_plugin" / "kernels").glob("*.py")
        for node in ast.parse(path.read_bytes()).body
        if "kernel" in map(ast.unparse, getattr(node, "decorator_list", []))
    ]
    assert sorted(marked) == sorted(catalog.every_kernel())
    assert set(catalog.EVERYDAY) <= set(marked)


def test_kernels_import_only_what_the_digest_follows():
    for path in (ROOT / "align_plugin" / "kernels").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert "align_plugin" not in ast.unparse(node), path
                assert getattr(node, "level", 0) <= 1, path


@pytest.mark.parametrize(
    "line",
    [
        "from .sizes import SIZE",
        "from . import (\n    layout,\n    sizes,\n)",
        "from .middle import SIZE",
        "from . import middle",
    ],
)
def test_the_digest_follows_every_import(copy, line):
    (copy.kernels / "table.py").write_text(line + "\n")
    (copy.kernels / "middle.py").write_text("from .sizes import SIZE\n")
    digests = []
    for size in (1, 1, 2):
        (copy.kernels / "sizes.py").write_text(f"SIZE = {size}\n")
        digests.append(copy.run(DIGEST))
    assert digests[0] == digests[1] != digests[2]


def test_numba_settings_that_change_the_code_change_its_name(copy):
    usual = copy.run(DIGEST)
    assert copy.run(DIGEST, NUMBA_BOUNDSCHECK="1") != usual
    assert copy.run(DIGEST, NUMBA_NUM_THREADS="1") == usual


@pytest.mark.parametrize("plain", ["0", pytest.param("1", marks=pytest.mark.slow)])
def test_source_that_changes_under_a_process_reaches_neither_it_nor_its_cache(copy, plain):
    original = (copy.kernels / "table.py").read_bytes()
    waits = IMPORT + "print('ready', flush=True); input()" + CALL
    process = copy.start(waits, ALIGN_PLUGIN_PLAIN_NUMBA=plain)
    assert process.stdout.readline() == "ready\n"
    copy.change(*DOUBLE)
    assert process.communicate("\n")[0] == "1.0\n"
    assert copy.run(SUM, ALIGN_PLUGIN_PLAIN_NUMBA=plain)[0] == "2.0\n"
    (copy.kernels / "table.py").write_bytes(original)
    assert copy.run(SUM, ALIGN_PLUGIN_PLAIN_NUMBA=plain) == ("1.0\n", "")


@pytest.mark.parametrize("form", ["zipped", "bytecode"])
def test_it_runs_without_source_files(copy, form):
    if form == "zipped":
        copy.path = shutil.make_archive(copy.path, "zip", copy.path)
    else:
        compileall.compile_dir(copy.path, legacy=True, quiet=1)
        for path in copy.path.rglob("*.py"):
            path.unlink()
    output, notes = copy.run(SUM)
    assert output == "1.0\n" and "plain numba" not in notes
    assert copy.run(SUM) == ("1.0\n", "")


def test_two_first_runs_compile_once_and_in_other_processes(copy):
    processes = [copy.start(SUM + "print('numba' in sys.modules)") for _ in range(2)]
    outputs, notes = zip(*(process.communicate() for process in processes), strict=True)
    assert outputs == ("1.0\nFalse\n", "1.0\nFalse\n")
    assert "".join(notes).count("compiling") == 1


@pytest.mark.parametrize(
    "fault",
    [
        ("native/compiler.py", "= dispatcher.get_call_template", "= dispatcher.gone"),
        ("native/compiler.py", "    with suppress(TypeError):", "    os.abort()\n    if name:"),
        ("native/linking.py", "elf.load(code)", "elf.gone(code)"),
        ("native/workers.py", 'startswith("python")', 'startswith("other")'),
    ],
    ids=["new numba", "crash", "broken loader", "no python"],
)
def test_plain_numba_takes_over_with_one_note(copy, fault):
    copy.change(*fault)
    output, notes = copy.run(SUM + CALL)
    assert output == "1.0\n1.0\n" and notes.count("plain numba takes over") == 1


@pytest.mark.slow
def test_plain_numba_gives_the_same_links(copy, aligner, sample):
    code = f"""
from align_plugin import Aligner, ParallelText
text = ParallelText({str(SAMPLE)!r})
print(*Aligner().fit(text).align_many(text), sep="\\n")
"""
    output, _ = copy.run(code, ALIGN_PLUGIN_PLAIN_NUMBA="1")
    assert output.splitlines() == list(map(str, aligner.align_many(sample)))


@own_compiler
def test_a_warm_run_imports_neither_numba_nor_scipy(copy, aligner):
    for name in catalog.EVERYDAY:
        (copy.cache / "align-plugin").mkdir(parents=True, exist_ok=True)
        stored = (folder / cache._file_name(name) for folder in cache.folders())
        shutil.copy(next(filter(Path.exists, stored)), copy.cache / "align-plugin")
    code = f"import sys, align_plugin as a; a.Aligner().fit(a.ParallelText({str(SAMPLE)!r})); "
    assert copy.run(code + "print({'numba', 'scipy'} & set(sys.modules))") == ("set()\n", "")


@pytest.mark.skipif(machine.fingerprint() is None, reason="for Linux on x86-64")
def test_a_warm_run_loads_no_llvm(copy):
    asks = SUM + "print('llvmlite.binding' in sys.modules)"
    assert copy.run(asks)[0] == "1.0\nTrue\n"
    assert copy.run(asks) == ("1.0\nFalse\n", "")


def test_another_processor_does_not_take_this_one_for_itself(copy):
    copy.run(SUM)
    _, notes = copy.run(SUM, NUMBA_CPU_NAME="generic")
    assert "compiling" in notes


def test_llvm_loads_what_our_loader_cannot(copy):
    copy.change("native/elf.py", "_WHOLE_ADDRESS = 1", "_WHOLE_ADDRESS = 99")
    copy.run(SUM)
    assert copy.run(SUM + "print('llvmlite.binding' in sys.modules)") == ("1.0\nTrue\n", "")


def test_a_damaged_file_is_compiled_again(copy):
    copy.run(SUM)
    (file,) = copy.cache.rglob("*.kernel")
    for size in (0, file.stat().st_size // 2):
        file.write_bytes(file.read_bytes()[:size])
        output, notes = copy.run(SUM)
        assert output == "1.0\n" and "compiling" in notes
    assert copy.run(SUM) == ("1.0\n", "")


@own_compiler
def test_a_warmed_cache_that_cannot_be_written_is_used(tmp_path, monkeypatch):
    loader.prepare(["table.sum_by_type"])
    code = cache.read("table.sum_by_type")
    monkeypatch.setattr(cache, "folders", lambda: [tmp_path / "warm", tmp_path / "home"])
    cache.write("table.sum_by_type", code)
    monkeypatch.setattr(loader, "_compiled", {})
    monkeypatch.setattr(Path, "write_bytes", None)  # any write would raise
    assert loader.prepare(["table.sum_by_type"]) == 0 and not (tmp_path / "home").exists()


def test_without_a_cache_folder(copy):
    copy.cache.touch()
    output, notes = copy.run(SUM)
    assert output == "1.0\n" and "cannot be kept" in notes


def test_a_full_disk_is_noted_and_leaves_nothing(tmp_path, monkeypatch, caplog):
    def fill(path, _data):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(Path, "write_bytes", fill)
    cache.write("hmm.infer", b"code")
    assert "No space left" in caplog.text and not list(tmp_path.glob("*/*"))


@own_compiler
@pytest.mark.parametrize(
    "counts",
    [np.ones((1, 2)), np.ones(2, "f4"), np.ones((1, 2), "i4"), np.ones((2, 4), "f4")[:, :2], None],
)
def test_a_wrong_array_is_refused(counts):
    with pytest.raises(TypeError, match=r"sum_by_type: arguments\[1\] must be array\(float32, 2d"):
        kernels.table.sum_by_type(np.zeros(1, np.int64), counts, np.zeros(1), np.zeros(1))
