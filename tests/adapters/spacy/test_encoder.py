"""The encoder in the config, with a tiny random model."""

import os
import pickle
import subprocess
import sys

import pytest
import spacy

from align_plugin import Aligner, AlignWarning, ModelError, SettingsError
from align_plugin.adapters.encoder import Encoder


@pytest.fixture(scope="module")
def folder(sample, tmp_path_factory):
    os.environ["HF_HUB_OFFLINE"] = "1"
    torch, transformers = map(pytest.importorskip, ("torch", "transformers"))
    tokenizers, path = pytest.importorskip("tokenizers"), tmp_path_factory.mktemp("encoder")
    words = ["<pad>", "<unk>", *sorted({word for pair in sample for side in pair for word in side})]
    model = tokenizers.models.WordLevel({word: n for n, word in enumerate(words)}, "<unk>")
    tokenizer = tokenizers.Tokenizer(model)
    tokenizer.pre_tokenizer = tokenizers.pre_tokenizers.WhitespaceSplit()
    fast = transformers.PreTrainedTokenizerFast(tokenizer_object=tokenizer, pad_token="<pad>")
    fast.save_pretrained(path)
    torch.manual_seed(0)
    config = transformers.BertConfig(
        vocab_size=len(words),
        hidden_size=64,
        num_hidden_layers=3,
        num_attention_heads=2,
        intermediate_size=256,
    )
    transformers.BertModel(config).save_pretrained(path)
    return str(path)


def component(nlp):
    return nlp.get_pipe("word_aligner")


@pytest.mark.slow
def test_an_untrained_component_aligns_each_pair_alone(build, folder, paired, links_of, sample):
    nlp = build(trained=False, encoder=folder, encoder_layer=1, encoder_sample=3)
    core = Aligner(encoder=Encoder(folder, layer=1))
    expected = [(each.links, each.confidences) for each in (core.align(*p) for p in sample[:12])]
    assert any(links for links, _ in expected)
    assert links_of(nlp, 12) == links_of(nlp, 12, batch_size=5) == expected
    assert nlp(paired(*sample[7]))._.alignment.confidences == expected[7][1]
    assert not component(nlp).aligner.is_trained


@pytest.mark.slow
@pytest.mark.filterwarnings("error::align_plugin.AlignWarning")
@pytest.mark.parametrize("trained", [False, True])
def test_saving_and_processes(build, folder, links_of, sample, tmp_path, trained):
    nlp = build(trained=False, encoder=folder)
    if trained:
        component(nlp).fit(sample[:60])
    nlp.to_disk(tmp_path)
    copies = [
        spacy.load(tmp_path),
        build(trained=False, encoder=folder).from_bytes(nlp.to_bytes()),
        pickle.loads(pickle.dumps(nlp)),
    ]
    expected = [links for links, _ in links_of(nlp, 12)]
    for each in copies:
        assert component(each).aligner.encoder.name == component(nlp).aligner.encoder.name
        assert component(each).aligner.is_trained == trained
        assert [links for links, _ in links_of(each, 12)] == expected
    assert [links for links, _ in links_of(copies[0], 12, n_process=2, batch_size=3)] == expected


@pytest.mark.slow
def test_a_sample_limits_training_alone(build, folder, links_of, sample, monkeypatch):
    seen, real = [], Encoder.__call__
    monkeypatch.setattr(Encoder, "__call__", lambda self, s: seen.extend(s) or real(self, s))
    pairs = list({tuple(source): (source, target) for source, target in sample[:40]}.values())
    nlp = build(trained=False, encoder=folder, encoder_sample=4)
    component(nlp).fit(pairs)
    assert len(seen) == 2 * 4
    links_of(nlp, 20)
    assert {tuple(source) for source, _ in sample[:20]} <= set(map(tuple, seen))


@pytest.mark.slow
def test_only_the_config_loads_an_encoder(build, folder, links_of, sample, tmp_path):
    nlp = build(trained=False, encoder=folder)
    component(nlp).fit(sample[:60])
    nlp.to_disk(tmp_path)
    plain = spacy.load(tmp_path, config={"components.word_aligner.encoder": None})
    assert component(plain).aligner.encoder is None
    with pytest.warns(AlignWarning, match="encoder"):
        assert all(links for links, _ in links_of(plain, 5))
    assert component(build(encoder=folder)).aligner.encoder is not None  # an assigned model


def test_bad_encoder_settings(build):
    with pytest.raises(SettingsError, match="need an encoder"):
        build(encoder_layer=3)
    with pytest.raises(ModelError, match="no such encoder folder"):
        build(encoder="./absent")


@pytest.mark.slow
def test_a_component_without_an_encoder_imports_no_transformers():
    code = "import sys, spacy; spacy.blank('xx').add_pipe('word_aligner');"
    subprocess.run(
        [sys.executable, "-c", code + "assert 'transformers' not in sys.modules"], check=True
    )
