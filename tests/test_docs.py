"""Runs the manual's examples, each page in a folder of its own."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, cli, invoke

from align_plugin import Settings
from align_plugin.model.recipe import Recipe

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^ *```(python|console)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
# Runs in the page's process, between its Python blocks. "..." in shown output stands for anything.
SHELL = """
def _shell(command, shown):
    import re, subprocess

    bash = ["bash", "-eo", "pipefail", "-c", f"exec 2>&1; {command}"]
    done = subprocess.run(bash, stdout=subprocess.PIPE, encoding="utf-8")
    output = re.sub(".*compiling .* for this machine.*\\n", "", done.stdout)
    pattern = ".*".join(map(re.escape, shown.split("...")))
    assert done.returncode == 0, f"{command}\\n{output}"
    assert not shown or re.fullmatch(pattern, output, re.DOTALL), f"{command}\\n{output}"
"""


def name(page):
    return page.relative_to(ROOT).as_posix()


def run_page(text, folder):
    steps = [SHELL]
    for language, block in BLOCK.findall(text):
        if language == "python":
            steps.append(f"exec(compile({block!r}, 'page', 'exec'))")
        else:
            steps += [f"_shell{each!r}" for each in COMMAND.findall(block)]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(
        [sys.executable, "-c", "\n".join(steps)],
        cwd=folder,
        env=os.environ | {"PATH": path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )


EXAMPLES = [
    pytest.param(page, id=name(page), marks=[pytest.mark.slow] * (page.parent.name == "guides"))
    for page in PAGES
    if BLOCK.search(page.read_text("utf-8"))
]


@pytest.mark.parametrize("page", EXAMPLES)
def test_examples_run(page, tmp_path):
    text = page.read_text("utf-8")
    if "$ align-plugin sample" not in text:
        invoke("sample", tmp_path)
    done = run_page(text, tmp_path)
    assert done.returncode == 0, done.stderr[-3000:]


@pytest.mark.parametrize(("shown", "status"), [("one two", 0), ("one ...", 0), ("one", 1)])
def test_examples_run_only_with_the_output_shown(shown, status, tmp_path):
    assert run_page(f"```console\n$ echo one two\n{shown}\n```", tmp_path).returncode == status


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_overview_leads_to_every_page():
    overview = ROOT / "docs" / "index.md"
    linked = re.findall(r"\]\((.*?)\)", overview.read_text("utf-8"))
    assert {overview, *(overview.parent / each for each in linked)} == set(PAGES[1:])


def test_the_help_shows_the_real_defaults():
    recipe, text = Recipe(), " ".join(cli("align", "--help").stdout.split())
    for default in (recipe.stages, recipe.null, recipe.max_vocabulary, Settings().max_table):
        assert re.search(rf"\[{default}[];]", text)


def test_the_sample_replaces_no_file(tmp_path):
    (tmp_path / "gold.txt").write_text("0-0\n")
    assert "gold.txt: exists" in cli("sample", tmp_path, status=1).stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("gold.txt", "0-0\n")]


def run_example(name):
    return subprocess.check_output([sys.executable, ROOT / "examples" / name], encoding="utf-8")


def test_the_demo():
    assert "black=noir  cat=chat" in run_example("demo.py")


def test_constraints_turn_column_clusters_into_row_clusters():
    grids = re.findall(r"\d \d \d", run_example("constrained_clustering.py"))
    assert grids == ["0 1 2"] * 3 + ["0 0 0", "1 1 1", "2 2 2"]
