"""Kernels check no bounds, so surround every array that they are given, and look afterwards."""

import numpy as np
import pytest
from helpers import ROOT
from reference import random_pair

from align_plugin import (
    Aligner,
    AlignmentBatch,
    Constraint,
    Pair,
    ParallelText,
    align_documents,
    kernels,
)
from align_plugin.evaluation import Gold, tune
from align_plugin.files import format_a3, read_link_batches
from align_plugin.inference.workspace import workspace
from align_plugin.kernels import catalog
from align_plugin.kernels.native import loader
from align_plugin.kernels.scratch import emitting
from align_plugin.symmetrization import symmetrize

GUARD, MARK = 1024, 0xFF
"""As floats, the guards are NaN, so reading one spoils the result too."""
EDGES = (1, 2, 7, 8, 15, 16, 17, 31, 32, 33)


def fenced(value, fences):
    if isinstance(value, tuple):
        items = [fenced(item, fences) for item in value]
        return type(value)(*items) if hasattr(value, "_fields") else tuple(items)
    if not isinstance(value, np.ndarray):
        return value
    place = value.ctypes.data, value.nbytes  # two views of one array stay one
    if place not in fences:
        fences[place] = value, np.full(value.nbytes + 2 * GUARD, MARK, np.uint8)
        fences[place][1][GUARD:-GUARD] = value.reshape(-1).view(np.uint8)
    return fences[place][1][GUARD:-GUARD].view(value.dtype).reshape(value.shape)


@pytest.fixture
def guard(monkeypatch):
    """Calling this gives kernels guarded copies of arrays that have no room to spare.

    Threads that share an array would overwrite each other's copies, so use one.
    """
    real, called = loader.Kernel.__call__, set()

    def call(kernel, *arguments):
        fences = {}
        result = real(kernel, *fenced(arguments, fences))
        for array, room in fences.values():
            assert (room[:GUARD] == MARK).all() and (room[-GUARD:] == MARK).all(), kernel.name
            if array.flags.writeable:
                array.reshape(-1).view(np.uint8)[:] = room[GUARD:-GUARD]
        called.add(kernel.name)
        return result

    def exact(name, size, dtype=np.float32):
        held = workspace._buffers.get(name)
        if held is None or len(held) < size:
            held = workspace._buffers[name] = np.zeros(size, dtype)
        return held[:size]

    def start():
        monkeypatch.setattr(loader.Kernel, "__call__", call)
        monkeypatch.setattr("align_plugin.training.statistics._BUFFER", 2000)
        monkeypatch.setattr(workspace, "_buffers", {})
        monkeypatch.setattr(workspace, "floats", exact)
        monkeypatch.setattr(workspace, "array", exact)
        monkeypatch.setattr(workspace, "sentences", emitting)
        return called

    return start


def exercise(sample, folder):
    random = np.random.default_rng(0)
    shapes = [(i, j) for i in EDGES for j in (1, 16, 17, i)]
    pairs = [random_pair(random, sample, *shape) for shape in shapes]
    (folder / "text").write_text("".join(f"{' '.join(a)} ||| {' '.join(b)}\n" for a, b in pairs))
    found = [list(ParallelText(folder / "text"))]
    for options in [
        {"stages": "model1:1,model2:1"}, {"classic": True, "stages": "hmm:1"},
        {"training": "bijective"}, {"training": "symmetric"}, {"training": "segmentation"},
        {"factors": "word|tag"}, {"decode": "viterbi"}, {},
    ]:  # fmt: skip
        aligner = Aligner(threads=1, max_iterations=3, **options).fit(pairs)
        links = [aligner.align(*pair) for pair in pairs]
        found += [aligner.to_bytes(), [each.confidences for each in links]]
    bound = [Constraint({(0, 0): 1}, 0.1)]
    found += [aligner.align(*pair, constraints=bound).confidences for pair in pairs]
    found += [list(aligner.align_many(Pair(*pair, known=[(0, 0)]) for pair in pairs))]
    found += [aligner.align(*p, similarity=np.eye(*map(len, p))).confidences for p in pairs]
    gold = [Gold([(i, max(j - 1, 0)) for i, j in each] or [(0, 0)]) for each in links]
    tuned = tune(aligner, pairs, gold).aligner
    assert tuned.has_classifier
    found += [tuned.align(*pair).confidences for pair in pairs]
    similar = [Pair(*pair, similarity=np.eye(*map(len, pair))) for pair in pairs]
    found += [each.confidences for each in tuned.align_many(similar)]
    old = Aligner.load(ROOT / "tests" / "compatibility" / "format2" / "tuned.model", threads=1)
    found += [each.confidences for each in old.align_many(pairs)]
    ((forward, reverse),) = aligner.align_directions(pairs)
    (folder / "links").write_bytes(symmetrize(forward, reverse).pharaoh())
    (folder / "a3").write_text(
        "".join(format_a3(1, *p, each) for p, each in zip(pairs, forward, strict=True))
    )
    for name in ("links", "a3"):
        found += map(AlignmentBatch.pharaoh, read_link_batches(folder / name))
    documents = [([a for a, _ in pairs], [b for _, b in pairs][2:]), ([["a"]], [["b"] * 600])]
    found += align_documents(documents, aligner=aligner)
    return found


@pytest.mark.filterwarnings("ignore::align_plugin.AlignWarning")
def test_no_kernel_strays_from_its_arrays(guard, sample, tmp_path):
    expected = exercise(sample, tmp_path)
    called = guard()
    assert exercise(sample, tmp_path) == expected
    assert called == set(catalog.every_kernel())


def test_the_guards_notice_a_buffer_that_is_too_small(guard):
    guard()
    with pytest.raises(AssertionError, match="write_pharaoh"):
        kernels.links.write_pharaoh(np.array([0, 1]), np.ones((1, 2), "i4"), np.zeros(3, "u1"))
