"""The encoder adapter, on tiny random models."""

import json
import os
import pickle

import numpy as np
import pytest
from helpers import SAMPLE, invoke

from align_plugin import Aligner, AlignWarning, ModelError, SettingsError
from align_plugin.adapters.encoder import Encoder

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def libraries():
    os.environ["HF_HUB_OFFLINE"] = "1"
    need = __import__ if os.environ.get("CI") else pytest.importorskip
    return need("torch"), need("tokenizers"), need("transformers")


@pytest.fixture(scope="module", params=["Bert", "XLMRoberta"])
def folder(request, libraries, sample, tmp_path_factory):
    torch, tokenizers, transformers = libraries
    bert, marks = request.param == "Bert", ["<s>", "<pad>", "</s>", "<unk>"]
    if bert:
        pieces = tokenizers.Tokenizer(tokenizers.models.WordPiece(unk_token="<unk>"))
        pieces.pre_tokenizer = tokenizers.pre_tokenizers.BertPreTokenizer()
        trainer = tokenizers.trainers.WordPieceTrainer(vocab_size=200, special_tokens=marks)
    else:
        pieces = tokenizers.Tokenizer(tokenizers.models.Unigram())
        pieces.pre_tokenizer = tokenizers.pre_tokenizers.Metaspace()
        trainer = tokenizers.trainers.UnigramTrainer(
            vocab_size=200, special_tokens=marks, unk_token="<unk>"
        )
    pieces.normalizer = tokenizers.normalizers.BertNormalizer()
    pieces.train_from_iterator((" ".join(side) for pair in sample for side in pair), trainer)
    pieces.post_processor = tokenizers.processors.TemplateProcessing(
        single="<s> $A </s>", special_tokens=[("<s>", 0), ("</s>", 2)]
    )
    path = tmp_path_factory.mktemp(request.param)
    transformers.PreTrainedTokenizerFast(
        tokenizer_object=pieces, pad_token="<pad>"
    ).save_pretrained(path)
    config = getattr(transformers, f"{request.param}Config")(
        vocab_size=256, hidden_size=16, num_hidden_layers=4, num_attention_heads=2,
        intermediate_size=32, max_position_embeddings=42, pad_token_id=1,
    )  # fmt: skip
    torch.manual_seed(0)
    getattr(transformers, f"{request.param}Model")(config).save_pretrained(path)
    return path


@pytest.mark.parametrize(("layer", "used"), [(None, 2), (4, 4)])
def test_a_vector_is_the_mean_of_a_words_pieces(libraries, folder, sample, layer, used):
    torch, _, transformers = libraries
    sentences = [pair[1] for pair in sample[:4]]
    found = Encoder(folder, layer=layer, exact=True)(sentences)
    tokenizer = transformers.AutoTokenizer.from_pretrained(folder)
    model = transformers.AutoModel.from_pretrained(folder).eval()
    for words, vectors, rough in zip(
        sentences, found, Encoder(folder, layer=layer)(sentences), strict=True
    ):
        pieces = tokenizer(words, is_split_into_words=True, return_tensors="pt")
        with torch.no_grad():
            states = model(**pieces, output_hidden_states=True).hidden_states[used][0].numpy()
        owners = np.array(pieces.word_ids())
        assert len(owners) > len(words) + 2
        expected = [states[owners == n].mean(0) for n in range(len(words))]
        np.testing.assert_allclose(vectors, expected, atol=1e-4)
        np.testing.assert_allclose(rough, expected, atol=0.1)


def test_nothing_is_cut_off(folder, sample):
    words = [word for pair in sample[:40] for word in pair[0]] + ["qzx" * 30, "end"]
    encoder = Encoder(folder)
    (vectors,) = encoder([words])
    assert vectors.shape == (len(words), 16) and vectors.any(1).all()
    windows = encoder._cut([words])
    kept = [i for w in windows for i, word in zip(w.ids, w.words, strict=True) if word >= 0]
    assert kept == encoder._network.tokenizer(words, is_split_into_words=True)["input_ids"][1:-1]
    assert sum(len(w.ids) for w in windows) > 1.7 * len(kept)


def test_a_word_without_pieces_is_neutral(folder):
    encoder = Encoder(folder)
    some, none, empty = encoder([["cat", "\u200b", "\ud800"], ["\u200b"], []])
    assert some[0].any() and not some[1].any() and not none.any() and empty.shape == (0, 16)
    assert str(Aligner(encoder=encoder).align(["\u200b"], ["chat"])) == "0-0"


def test_a_pair_does_not_depend_on_its_neighbours(folder, sample):
    aligner = Aligner(encoder=Encoder(folder))
    together = [each.confidences for each in aligner.align_many(sample[:12])]
    copy = pickle.loads(pickle.dumps(aligner))
    assert together == [copy.align(*pair).confidences for pair in sample[:12]]


def test_commands(folder, tmp_path):
    model, using = tmp_path / "model", ("--encoder", folder, "--encoder-layer", 1)
    links = invoke("align", SAMPLE, *using, "--save-model", model)
    assert links == invoke("align", SAMPLE, *using) != invoke("align", SAMPLE)
    assert links == invoke("align", SAMPLE, *using, "--model", model)
    with pytest.warns(AlignWarning, match=r"layer 1, .*used with .*layer 2"):
        invoke("align", SAMPLE, "--model", model, "--encoder", folder)
    gold = SAMPLE.with_name("sample.gold.txt")
    for command in (["show"], ["score"], ["lexicon"]):
        assert invoke(*command, SAMPLE, *using, "--encoder-sample", 50) != ""
    assert "kept" in invoke("tune", SAMPLE, gold, *using, "-o", model)
    assert "AER" in invoke("eval", gold, "--corpus", SAMPLE, "--model", model, *using)


def test_faults_take_one_line(folder, tmp_path):
    (tmp_path / "own.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    config = {"model_type": "own", "auto_map": {"AutoConfig": "own.Config"}}
    (tmp_path / "config.json").write_text(json.dumps(config))
    for name in (tmp_path, "no-such/encoder"):
        with pytest.raises(ModelError, match=r"^[^\n]*cannot load this encoder[^\n]*$"):
            Encoder(name)
    assert not (tmp_path / "ran").exists()
    with pytest.raises(SettingsError, match="from 1 to 4"):
        Encoder(folder, layer=5)
    with pytest.raises(SettingsError, match="device 'gpu'"):
        Encoder(folder, device="gpu")
