import random
import subprocess
import sys

import numpy as np
import pytest
from helpers import cli, invoke

from align_plugin import Alignment, AlignmentBatch, AlignWarning, InputError, SettingsError
from align_plugin.files import format_a3
from align_plugin.symmetrization import HEURISTICS, symmetrize, symmetrize_to_pharaoh

OFFSETS = [(0, -1), (-1, 0), (0, 1), (1, 0), (-1, -1), (1, -1), (-1, 1), (1, 1)]


def by_target(links):
    return sorted(links, key=lambda link: link[::-1])


def reference(forward, reverse, name):
    """The heuristics written plainly, returning links in the order of the original tool."""
    order = sorted if name.startswith("atools") else by_target
    union, accepted = forward | reverse, forward & reverse
    simple = {
        "intersect": sorted(accepted),
        "union": sorted(reverse) + by_target(forward - reverse),
        "srctotgt": sorted(reverse),
        "tgttosrc": by_target(forward),
        "atools-intersect": sorted(accepted),
        "atools-union": sorted(union),
    }
    if name in simple:
        return simple[name]

    def free(link):
        return sum(all(link[side] != other[side] for other in accepted) for side in (0, 1))

    size = -1
    while size < len(accepted):
        size = len(accepted)
        for i, j in order(union):
            near = [(i + a, j + b) for a, b in OFFSETS[: 8 if "diag" in name else 4]]
            if order is sorted:
                if free((i, j)) and accepted.intersection(near):
                    accepted.add((i, j))
            elif (i, j) in accepted:
                for link in near:
                    if link in union and free(link):
                        accepted.add(link)
    for link in order(forward) + order(reverse) if "final" in name else ():
        if free(link) > name.endswith("and"):
            accepted.add(link)
    return order(accepted)


@pytest.mark.parametrize("name", HEURISTICS)
def test_random_links_match_the_reference(name):
    rng = random.Random(7)
    cases = []
    for size in [1, 2, 3, 5, 8] * 60 + [40]:
        start = rng.choice([0, 0, 999_999_900])
        cases.append(
            [
                {
                    (start + rng.randrange(size), rng.randrange(size))
                    for _ in range(rng.randrange(3 * size))
                }
                for _ in range(2)
            ]
        )
    batches = [AlignmentBatch.of(map(Alignment, side)) for side in zip(*cases, strict=True)]
    expected = [reference(*case, name) for case in cases]
    lines = [" ".join(f"{i}-{j}" for i, j in links) for links in expected]
    assert symmetrize_to_pharaoh(*batches, name).decode().splitlines() == lines
    assert list(symmetrize(*batches, name)) == list(map(Alignment, expected))


@pytest.mark.parametrize("name", HEURISTICS)
def test_recorded_output_is_reproduced(fixtures, name):
    recorded = name.replace("-", ".", 1) if name.startswith("atools") else f"symal.{name}"
    for files in (["forward.align", "reverse.align"], ["en-fr.A3.final", "fr-en.A3.final"]):
        output = invoke("symmetrize", *(fixtures / file for file in files), "--heuristic", name)
        assert output.encode() == (fixtures / recorded).read_bytes()


def test_symal_and_atools_grow_differently():
    forward = Alignment([(0, 0), (1, 1)], [0.5, 0.5], source="ab", target="xy")
    reverse = Alignment([(0, 1), (1, 1)], [0.75, 1.0])
    both = symmetrize(forward, reverse, "grow-diag")
    assert (str(both), both.confidences) == ("0-0 0-1 1-1", (0.5, 0.75, 0.75))
    assert both.source == ("a", "b")
    assert str(symmetrize(forward, reverse, "atools-grow-diag")) == "0-0 1-1"


@pytest.mark.parametrize("name", ["grow-diag", "atools-grow-diag"])
def test_a_long_chain_grows_backwards(name):
    chain = Alignment((n, n) for n in range(50_000))
    assert symmetrize(chain, Alignment(chain.links[-1:]), name) == chain


def test_bad_arguments_are_explained():
    one, none = AlignmentBatch.of([Alignment([(0, 0)])]), AlignmentBatch.of([])
    assert len(symmetrize(none, none)) == 0
    with pytest.raises(SettingsError, match="did you mean 'intersect'"):
        symmetrize(one, one, "intersection")
    with pytest.raises(InputError, match="1 pairs but the reverse one has 0"):
        symmetrize(one, none)
    with pytest.raises(InputError, match="wrap both"):
        symmetrize([(0, 0)], [(0, 0)])
    with pytest.raises(InputError, match="do not fit"):
        symmetrize(one, AlignmentBatch(np.array([0, 9]), one.links, one.confidences))


def test_the_names_need_no_numba():
    code = "import sys, align_plugin.symmetrization; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_unequal_files_leave_no_output(tmp_path):
    (tmp_path / "f").write_text("0-0\n" * 3)
    done = cli("symmetrize", "f", "-", "-o", "out", stdin=b"0-0\n\n", status=1, cwd=tmp_path)
    assert "f has 3 pairs but standard input has 2" in done.stderr
    assert not (tmp_path / "out").exists()


def test_a3_pairs_of_unlike_length_are_unlinked(tmp_path):
    (tmp_path / "f").write_text(format_a3(1, "ab", "x", [(1, 0)]) * 3)
    (tmp_path / "r").write_text(
        "".join(format_a3(1, side, "x", [(1, 0)], reverse=True) for side in ("ab", "abc", "ab"))
    )
    with pytest.warns(AlignWarning, match="1 of 3 pairs, first at pair 2"):
        assert invoke("symmetrize", tmp_path / "f", tmp_path / "r") == "1-0\n\n1-0\n"


def test_links_of_the_wrong_direction_are_pointed_out(tmp_path):
    forward, reverse = tmp_path / "forward", tmp_path / "reverse"
    forward.write_text("0-0 0-1 1-2\n" * 10)
    reverse.write_text("0-0 1-0 2-1\n" * 10)
    assert cli("symmetrize", forward, reverse).stderr == ""
    notes = cli("symmetrize", forward, forward).stderr
    assert "REVERSE" in notes
    assert "FORWARD" not in notes
    assert cli("symmetrize", reverse, forward).stderr.count("order of the files") == 2
