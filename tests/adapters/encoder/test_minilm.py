"""The real MiniLM, from the hub. ``make test-onnx`` runs this where torch is not installed."""

import os
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from helpers import SAMPLE

from align_plugin import Aligner
from align_plugin.adapters.encoder import Encoder
from align_plugin.evaluation import evaluate, read_gold

pytestmark = pytest.mark.slow


def test_it_links_the_sample_better_than_no_encoder(aligner, sample):
    if os.environ.get("WITHOUT_TORCH"):
        assert find_spec("torch") is None and find_spec("transformers") is None
    had_torch = "torch" in sys.modules
    gold, encoder = read_gold(SAMPLE.with_name("sample.gold.txt")), Encoder("minilm")
    plain = evaluate(gold, aligner.align_many(sample)).aer
    for each in (Aligner(encoder=encoder), Aligner(encoder=encoder).fit(sample)):
        assert evaluate(gold, each.align_many(sample[: len(gold)])).aer < plain
    assert ", onnx, revision " in encoder.name and ("torch" in sys.modules) == had_torch


def test_the_parts_of_a_compound_are_linked_in_a_tiny_corpus():
    pair = ["The", "garden", "gate", "is", "open", "."], ["Das", "Gartentor", "ist", "offen", "."]
    assert Aligner(encoder=Encoder("minilm")).fit([pair]).align(*pair).sources(1) == [1, 2]


@pytest.mark.skipif(bool(os.environ.get("WITHOUT_TORCH")), reason="it needs torch")
def test_the_two_engines_agree(libraries, sample):
    sentences = [side for pair in sample[:10] for side in pair] + [
        ["我们", "ÉTÉ", "😀", "<s>"] * 200
    ]
    reference = Encoder("minilm", engine="torch", exact=True)
    expected = np.concatenate(reference(sentences))
    exact = Encoder("minilm", exact=True)
    np.testing.assert_allclose(np.concatenate(exact(sentences)), expected, atol=2e-3)
    assert exact.matches(reference.name)
    rough = np.concatenate(Encoder("minilm")(sentences[:-1]))
    expected = expected[: len(rough)]  # without the odd text
    cosines = (
        (rough * expected).sum(1) / np.linalg.norm(rough, axis=1) / np.linalg.norm(expected, axis=1)
    )
    assert cosines.mean() > 0.99
