import os

import pytest


@pytest.fixture(autouse=True)
def _own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("align_plugin.adapters.encoder.cache._folder", lambda: tmp_path / "cache")


@pytest.fixture(scope="module")
def libraries():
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
