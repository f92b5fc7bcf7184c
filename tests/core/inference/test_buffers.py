"""Scratch memory stays bounded, and its size changes no result."""

from align_plugin import Aligner
from align_plugin.inference.workspace import workspace
from align_plugin.training import statistics


def test_a_count_buffer_that_fills_mid_pair_loses_nothing(sample, aligner, monkeypatch):
    monkeypatch.setattr(statistics, "_BUFFER", 100)
    assert Aligner().fit(sample).to_bytes() == aligner.to_bytes()


def test_a_very_long_pair_pins_no_memory(aligner):
    assert len(aligner.align(["cat"] * 3000, ["chat"] * 3000, known=[(0, 0)])) >= 1
    assert max(buffer.nbytes for buffer in workspace._buffers.values()) <= 32 << 20
