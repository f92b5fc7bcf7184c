import sys

import click
import pytest
from helpers import SAMPLE, invoke

from align_plugin import AlignError


def test_the_extra_is_named(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "torch", None)
    (tmp_path / "config.json").write_text('{"model_type": "modernbert"}')
    with pytest.raises(AlignError, match=r"neither BERT nor XLM-R.*install the 'encoder' extra"):
        invoke("align", SAMPLE, "--encoder", tmp_path)
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    with pytest.raises(AlignError, match="install the 'onnx' extra"):
        invoke("align", SAMPLE, "--encoder", tmp_path)
    with pytest.raises(AlignError, match="no such encoder folder"):
        invoke("align", SAMPLE, "--encoder", tmp_path / "absent")
    with pytest.raises(click.UsageError, match="needs --encoder"):
        invoke("align", SAMPLE, "--encoder-sample", 5)
