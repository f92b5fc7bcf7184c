"""The package as it is installed: built, outside the checkout, with a cold or missing cache."""

import ast
import os
import shutil
import site
import subprocess
import sys
import tarfile
import zipfile
from importlib import import_module

import pytest
from helpers import ROOT, SAMPLE


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    for name in ("align_plugin", "adapters", "examples", "docs", "tests"):
        shutil.copytree(
            ROOT / name, folder / "source" / name, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md", "MANIFEST.in"):
        shutil.copy(ROOT / name, folder / "source")
    # With no kind named, the wheel is built from the source distribution.
    build = [sys.executable, "-m", "build", "--no-isolation", "-o", folder, folder / "source"]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def start(installed, *arguments, cwd=None, **environment):
    """Run the wheel's copy. Without the site module, the editable install is out of reach."""
    path = os.pathsep.join([str(installed), *site.getsitepackages()])
    return subprocess.Popen(
        [sys.executable, "-S", *map(str, arguments)],
        cwd=cwd or installed.parent,
        env=os.environ | {"PYTHONPATH": path} | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def test_the_wheel_has_every_source_file(installed):
    def files(folder):
        found = (path for path in folder.rglob("*.*") if "__pycache__" not in path.parts)
        return {path.relative_to(folder).as_posix() for path in found}

    moved = {f"{top}/{name}" for top in ("adapters", "examples") for name in files(ROOT / top)}
    assert files(installed / "align_plugin") == files(ROOT / "align_plugin") | moved
    assert {path.name.split("-")[0] for path in installed.iterdir()} == {"align_plugin"}


def test_the_source_distribution_has_the_sample_and_no_tests(installed):
    with tarfile.open(next(installed.parent.glob("*.tar.gz"))) as archive:
        names = {name.partition("/")[2] for name in archive.getnames()}
    assert "examples/sample.en-fr.txt" in names and "docs/tutorial.md" in names
    assert not any(name.startswith("tests") for name in names)


def test_the_wheel_writes_the_sample(installed, tmp_path):
    process = start(installed, "-m", "align_plugin.adapters.cli", "sample", tmp_path)
    assert process.communicate() == ("", "")
    assert (tmp_path / "corpus.txt").read_bytes() == SAMPLE.read_bytes()


@pytest.mark.slow
def test_two_first_runs_at_once_leave_a_good_cache(installed, tmp_path, aligner, sample):
    expected = "".join(f"{alignment}\n" for alignment in aligner.align_many(sample))
    command = "-m", "align_plugin.adapters.cli", "align", "--quiet", SAMPLE
    first = [start(installed, *command, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2)]
    outputs, notes = zip(*(process.communicate() for process in first), strict=True)
    assert outputs == (expected, expected) and "".join(notes).count("compiling") == 1
    assert start(installed, *command, NUMBA_CACHE_DIR=str(tmp_path)).communicate() == (expected, "")


@pytest.mark.slow
def test_it_runs_with_no_cache_folder(installed, tmp_path):
    # Files stand where the folders would go, which stops even root.
    shutil.copytree(installed, tmp_path / "site", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "site" / "align_plugin" / "kernels" / "__pycache__").touch()
    (blocked := tmp_path / "blocked").touch()
    code = f"import align_plugin; print(len(list(align_plugin.ParallelText({str(SAMPLE)!r}))))"
    names = "HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"
    process = start(tmp_path / "site", "-c", code, **dict.fromkeys(names, str(blocked)))
    assert process.communicate()[0] == "256\n" and not list(tmp_path.rglob("*.kernel"))


def imports(folder):
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom):
                yield from ((path, node.module or "", alias.name) for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from ((path, alias.name, None) for alias in node.names)


def test_the_core_imports_no_adapter():
    banned = {"adapters", "spacy", "sacremoses", "click", "dask", "distributed"}
    for path, module, name in imports(ROOT / "align_plugin"):
        assert banned.isdisjoint([*module.split("."), name]), path


def test_adapters_import_only_public_names():
    for path, module, name in imports(ROOT / "adapters"):
        if module.startswith("align_plugin"):
            public = getattr(import_module(module), "__all__", ())
            assert module.count(".") <= 1 and (name in public or (public and not name)), (
                path,
                name,
            )


@pytest.mark.parametrize("first", ["adapters.spacy", "align_plugin.adapters.spacy", "spacy"])
def test_python_started_in_the_clone_has_one_of_each_class(installed, first):
    code = f"""
import {first}, spacy
component = spacy.blank("en").add_pipe("word_aligner")
from adapters.spacy import WordAligner as plain
from align_plugin.adapters.spacy import WordAligner
assert type(component) is WordAligner is plain
print(sys.modules[WordAligner.__module__].__file__)
"""
    clone = installed.with_name("source")
    output, notes = start(installed, "-c", "import sys" + code, cwd=clone).communicate()
    assert output.startswith(str(clone)), notes
