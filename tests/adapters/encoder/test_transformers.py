"""The encoder adapter, on tiny random models."""

import json
import pickle
import shutil

import numpy as np
import pytest
from helpers import SAMPLE, invoke

from align_plugin import Aligner, AlignWarning, ModelError, SettingsError
from align_plugin.adapters.encoder import Encoder
from align_plugin.adapters.encoder.windows import windows_of

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("layer", "used"), [(None, 2), (4, 4)])
@pytest.mark.parametrize("engine", ["onnx", "torch"])
def test_a_vector_is_the_mean_of_a_words_pieces(libraries, folder, sample, layer, used, engine):
    torch, _, transformers = libraries
    sentences = [pair[1] for pair in sample[:4]]
    found = Encoder(folder, layer=layer, exact=True, engine=engine)(sentences)
    tokenizer = transformers.AutoTokenizer.from_pretrained(folder)
    model = transformers.AutoModel.from_pretrained(folder).eval()
    for words, vectors, rough in zip(
        sentences, found, Encoder(folder, layer=layer, engine=engine)(sentences), strict=True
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
    windows = windows_of([words], encoder._network)
    kept = [i for w in windows for i, word in zip(w.ids, w.words, strict=True) if word >= 0]
    assert kept == encoder._network.tokenizer.encode(words, is_pretokenized=True).ids[1:-1]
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
    with pytest.raises(ModelError, match=r"^[^\n]*cannot load this encoder[^\n]*$"):
        Encoder(tmp_path)
    assert not (tmp_path / "ran").exists()
    with pytest.raises(SettingsError, match="from 1 to 4"):
        Encoder(folder, layer=5)
    with pytest.raises(SettingsError, match="device 'gpu'"):
        Encoder(folder, device="gpu")


def test_an_encoder_is_known_by_its_weights(libraries, folder, tmp_path):
    _, _, transformers = libraries
    shutil.copytree(folder, tmp_path / "renamed")
    shutil.copytree(folder, tmp_path / "changed")
    model = transformers.AutoModel.from_pretrained(folder)
    model.encoder.layer[1].output.dense.weight.data[3, 3] += 0.01
    model.save_pretrained(tmp_path / "changed")
    recorded = Encoder(folder).name
    for engine in ("onnx", "torch"):
        assert Encoder(tmp_path / "renamed", engine=engine).matches(recorded)
        assert not Encoder(tmp_path / "changed", engine=engine).matches(recorded)


@pytest.mark.filterwarnings("error::align_plugin.AlignWarning")
def test_a_model_keeps_the_engine_that_it_was_trained_with(folder, sample, tmp_path):
    trained = Aligner(encoder=Encoder(folder, engine="torch")).fit(sample, checkpoint=tmp_path)
    expected = [each.confidences for each in trained.align_many(sample[:5])]
    loaded = Aligner.from_bytes(trained.to_bytes(), encoder=Encoder(folder))
    resumed = Aligner(encoder=Encoder(folder)).fit(sample, checkpoint=tmp_path)
    assert [each.confidences for each in resumed.align_many(sample[:5])] == expected
    assert "onnx" in Encoder(folder).name and loaded.encoder.name == trained.encoder.name
    released = trained.encoder.name.partition(", weights")[0] + ")"
    assert Encoder(folder).matches(released) and "torch" in Encoder(folder).for_model(released).name


def test_threads_and_a_damaged_cache_change_nothing(folder, sample, tmp_path):
    sentences = [pair[0] for pair in sample]
    expected = np.concatenate(Encoder(folder, threads=1)(sentences))
    files = list((tmp_path / "cache").iterdir())
    assert len(files) == 2  # the digest and the graph
    for path in files:
        path.write_bytes(path.read_bytes()[:-9] + b"123456789")
    assert np.array_equal(np.concatenate(Encoder(folder, threads=3)(sentences)), expected)


TINY = {
    "hidden_size": 16,
    "num_attention_heads": 2,
    "intermediate_size": 16,
    "num_hidden_layers": 3,
}
OTHERS = {
    "ModernBert": TINY
    | {
        "pad_token_id": 0,
        "bos_token_id": 2,
        "eos_token_id": 3,
        "cls_token_id": 2,
        "sep_token_id": 3,
    },
    "XLMRobertaXL": TINY,
    "Xmod": TINY,
    "XLNet": {"d_model": 16, "n_head": 2, "d_inner": 16, "n_layer": 3},
    "MT5": {"d_model": 16, "d_kv": 8, "d_ff": 16, "num_layers": 3, "num_heads": 2},
    "M2M100": {
        "d_model": 16,
        "encoder_layers": 3,
        "decoder_layers": 2,
        "encoder_ffn_dim": 16,
        "decoder_ffn_dim": 16,
    },
    "GPT2": {"n_embd": 16, "n_head": 2, "n_layer": 3},
}


@pytest.mark.parametrize("kind", OTHERS)
def test_other_architectures_give_their_middle_layer(libraries, kind, tmp_path, recwarn):
    torch, _, transformers = libraries
    words = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", "the", "cat"]
    transformers.BertTokenizer(vocab={w: n for n, w in enumerate(words)}).save_pretrained(tmp_path)
    config = getattr(transformers, f"{kind}Config")(vocab_size=len(words), **OTHERS[kind])
    model = getattr(transformers, f"{kind}Model")(config).eval()
    model.save_pretrained(tmp_path)
    (vectors,) = Encoder(tmp_path, layer=2, exact=True)([["the", "cat"]])
    notes = [str(each.message) for each in recwarn if each.category is AlignWarning]
    assert len(notes) == (kind in ("GPT2", "Xmod")) and ("a decoder" in str(notes)) == (
        kind == "GPT2"
    )
    if kind == "Xmod":
        model.set_default_language("en_XX")
    stack = model.get_encoder() if config.is_encoder_decoder else model
    with torch.no_grad():
        states = stack(
            input_ids=torch.tensor([[2, 5, 6, 3]]), output_hidden_states=True
        ).hidden_states
    np.testing.assert_allclose(vectors, states[2][0, 1:3], atol=1e-4)
