"""Finds an encoder's files: in a folder, in the Hugging Face cache, or else on the hub."""

import json
import logging
import os
from http import HTTPStatus
from pathlib import Path
from typing import NamedTuple

from align_plugin import ModelError, SettingsError

SHORT_NAMES = {
    "minilm": "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2",
    "mbert": "google-bert/bert-base-multilingual-cased",
    "xlmr": "FacebookAI/xlm-roberta-base",
}

_TOKENIZER_SETTINGS = ("tokenizer_config.json", "special_tokens_map.json", "added_tokens.json")
_OLDER_TOKENIZERS = (
    "vocab.txt",
    "vocab.json",
    "merges.txt",
    "sentencepiece.bpe.model",
    "spiece.model",
)
_WEIGHTS = (
    "model.safetensors", "model.safetensors.index.json",
    "pytorch_model.bin", "pytorch_model.bin.index.json",
)  # fmt: skip
"""In the order of preference. An index lists the files of a model that has several."""


class Place(NamedTuple):
    """Where an encoder is."""

    name: str
    folder: Path
    revision: str | None = None
    """The commit, for an encoder of the hub."""


def is_local(name: str) -> bool:
    """Whether a name stands for a folder. Raises ``ModelError`` if it should, but there is none."""
    if Path(name).is_dir():
        return True
    if name not in SHORT_NAMES and (name.startswith((".", "~", os.sep)) or Path(name).exists()):
        raise ModelError(f"{name}: there is no such encoder folder; check the path")
    return False


def weight_files(folder: Path) -> list[Path]:
    """Return the files that should hold the weights, or none if the folder names none."""
    for name in _WEIGHTS:
        if (folder / name).is_file():
            if not name.endswith(".json"):
                return [folder / name]
            parts = json.loads((folder / name).read_bytes())["weight_map"].values()
            return [folder / Path(part).name for part in sorted(set(parts))]
    return []


def _cached(repository: str, revision: str | None) -> Path | None:
    """Return a folder of the cache that has the weights, which are downloaded last."""
    from huggingface_hub import try_to_load_from_cache

    config = try_to_load_from_cache(repository, "config.json", revision=revision)
    if not isinstance(config, str):
        return None
    files = weight_files(Path(config).parent)
    return Path(config).parent if files and all(map(Path.is_file, files)) else None


def _download(repository: str, revision: str | None) -> Path:
    from huggingface_hub import hf_hub_download
    from huggingface_hub.errors import EntryNotFoundError, LocalEntryNotFoundError

    folder = Path(hf_hub_download(repository, "config.json", revision=revision)).parent
    logging.getLogger("align_plugin").info("downloading %s; later runs reuse it", repository)

    def fetch(name: str) -> bool:
        try:
            hf_hub_download(repository, name, revision=revision)
        except LocalEntryNotFoundError as error:
            # A mirror may answer with a bare 404. Otherwise the hub has gone out of reach.
            response = getattr(error.__cause__, "response", None)
            if getattr(response, "status_code", None) != HTTPStatus.NOT_FOUND:
                raise
            return False
        except EntryNotFoundError:
            return False
        return True

    older = () if fetch("tokenizer.json") else _OLDER_TOKENIZERS
    for name in (*_TOKENIZER_SETTINGS, *older):
        fetch(name)
    for name in _WEIGHTS:
        if fetch(name):
            break
    for path in weight_files(folder):
        if not path.is_file():
            fetch(path.name)
    return folder


def locate(name: str, revision: str | None) -> Place:
    """Return an encoder's folder. The hub is asked only for what the cache lacks."""
    if is_local(name):
        if revision is not None:
            raise SettingsError(f"{name} is a folder, which has no revisions; leave that out")
        folder = Path(name).resolve()
        return Place(folder.name, folder)
    repository = SHORT_NAMES.get(name, name)
    folder = _cached(repository, revision) or _download(repository, revision)
    return Place(repository, folder, revision=folder.name)
