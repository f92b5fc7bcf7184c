"""Runs the manual's examples, each page in a folder of its own."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, SAMPLE

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^ *```(python|console)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)


def commands(block):
    """Return a console block's commands, without their sample output."""
    return re.findall(r"^\$ ((?:.*\\\n)*.*)", block, re.MULTILINE)


@pytest.fixture
def folder(tmp_path, sample, aligner):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copy(SAMPLE, tmp_path / "corpus.txt")
    for side, name in enumerate(["corpus.en", "corpus.fr"]):
        (tmp_path / name).write_text("".join(" ".join(p[side]) + "\n" for p in sample), "utf-8")
    # Another method's links stand in for gold, so that scores are neither perfect nor absurd.
    links = aligner.with_options(decode="viterbi-union").align_many(sample[:120])
    (tmp_path / "gold.txt").write_text("".join(f"{each}\n" for each in links))
    return tmp_path


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_examples_run(page, folder):
    steps = []
    for language, block in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            steps.append(f"exec(compile({block!r}, {page.name!r}, 'exec'))")
        else:
            script = ["bash", "-eo", "pipefail", "-c", "\n".join(commands(block))]
            steps.append(f"__import__('subprocess').run({script!r}, check=True)")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [sys.executable, "-c", "\n".join(steps)],
        cwd=folder,
        env=os.environ | {"PATH": path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, done.stderr[-3000:]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text("utf-8")


def run_example(name):
    return subprocess.check_output([sys.executable, ROOT / "examples" / name], encoding="utf-8")


def test_the_demo():
    assert "black=noir  cat=chat" in run_example("demo.py")


def test_constraints_turn_column_clusters_into_row_clusters():
    grids = re.findall(r"\d \d \d", run_example("constrained_clustering.py"))
    assert grids == ["0 1 2"] * 3 + ["0 0 0", "1 1 1", "2 2 2"]
