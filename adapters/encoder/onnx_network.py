"""Runs BERT and XLM-R encoders in ONNX Runtime, with neither torch nor transformers."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from align_plugin import Backend

from . import onnx_graph
from .cache import cached
from .hub import weight_files
from .network import (
    CHECKED_ROWS,
    Floats,
    checksum_of,
    choose_layer,
    digest_of,
    longest_window,
    read_json,
)
from .tensors import Tensor, list_tensors

_PIECES_AT_ONCE = 256
_EMBEDDINGS = ("word_embeddings", "position_embeddings", "token_type_embeddings")
_LAYER_PARTS = (
    "attention.self.query", "attention.self.key", "attention.self.value", "attention.output.dense",
    "attention.output.LayerNorm", "intermediate.dense", "output.dense", "output.LayerNorm",
)  # fmt: skip


def obstacle(folder: Path) -> str | None:
    """Return why an encoder cannot run here, or None if it can."""
    config, files = read_json(folder / "config.json"), weight_files(folder)
    if config.get("model_type") not in ("bert", "xlm-roberta") or config.get("is_decoder"):
        return "it is neither BERT nor XLM-R"
    positions = config.get("position_embedding_type") or "absolute"
    if (
        config.get("hidden_act", "gelu") != "gelu"
        or positions != "absolute"
        or "auto_map" in config
    ):
        return "its layers are not the usual ones"
    if not files or files[0].suffix != ".safetensors":
        return "it has no safetensors file"
    return None if (folder / "tokenizer.json").is_file() else "it has no tokenizer.json"


def _usual_name(name: str) -> str:
    """Drop the name of a model with a head, and modernise those of the oldest models."""
    name = re.sub(r"^(bert|roberta)\.", "", name)
    return name.replace("LayerNorm.gamma", "LayerNorm.weight").replace(
        "LayerNorm.beta", "LayerNorm.bias"
    )


def _tensors_in_use(files: list[Path], layers: int) -> dict[str, Tensor]:
    found = {_usual_name(name): tensor for name, tensor in list_tensors(files).items()}
    parts = [f"encoder.layer.{number}.{part}" for number in range(layers) for part in _LAYER_PARTS]
    names = [f"embeddings.{table}.weight" for table in _EMBEDDINGS]
    names += [
        f"{part}.{kind}" for part in ("embeddings.LayerNorm", *parts) for kind in ("weight", "bias")
    ]
    if missing := [name for name in names if name not in found]:
        raise ValueError(f"its weights lack {missing[0]}")
    return {name: found[name] for name in names}


class OnnxNetwork:
    """A ``Network``. The graph and the tokeniser are loaded on first use."""

    engine = "onnx"

    def __init__(self, folder: Path, layer: int | None, exact: bool, threads: int | None) -> None:
        self._folder, self._exact = folder, exact
        self._threads = Backend(threads).threads
        self._config = config = read_json(folder / "config.json")
        self.layer = choose_layer(layer, config["num_hidden_layers"])
        self.size = config["hidden_size"]
        files = weight_files(folder)
        self._tensors = _tensors_in_use(files, self.layer)
        self._words, positions, types = (
            self._tensors[f"embeddings.{name}.weight"] for name in _EMBEDDINGS
        )
        # XLM-R counts positions from after its padding.
        first = config.get("pad_token_id", 1) + 1 if config["model_type"] == "xlm-roberta" else 0
        self._positions = positions.whole()[first:] + types.first_rows(1)
        limit = read_json(folder / "tokenizer_config.json").get("model_max_length")
        self.longest = longest_window(limit, len(self._positions))
        self.checksum = checksum_of([self._words.first_rows(CHECKED_ROWS)])
        versions = [_version_of(path) for path in files]
        self.digest = cached(("digest", versions, self.layer), self._digest).decode()

    def _digest(self) -> bytes:
        return digest_of(checksum_of(each.parts()) for each in self._tensors.values()).encode()

    @cached_property
    def tokenizer(self) -> Any:
        from tokenizers import Tokenizer

        tokenizer = Tokenizer.from_file(os.fspath(self._folder / "tokenizer.json"))
        tokenizer.no_padding()
        tokenizer.no_truncation()
        return tokenizer

    @cached_property
    def _session(self) -> Any:
        import onnxruntime

        key = "graph", onnx_graph.VERSION, self.digest, sorted(self._config.items()), self._exact
        graph = cached(
            key, lambda: onnx_graph.build(self._tensors, self._config, self.layer, self._exact)
        )
        options = onnxruntime.SessionOptions()
        # Our threads take a batch each. That scales better, and survives a fork.
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
        options.enable_mem_pattern = False
        return onnxruntime.InferenceSession(graph, options, providers=["CPUExecutionProvider"])

    def run(self, windows: Sequence[Sequence[int]]) -> Iterator[tuple[int, Floats]]:
        session = self._session
        distinct = np.unique(np.concatenate(windows))
        if distinct[-1] >= self._words.shape[0]:
            raise ValueError("its tokeniser has more pieces than it has embeddings")
        table = self._words.rows(distinct.tolist())

        def states(batch: list[int]) -> Floats:
            ids = np.array([windows[number] for number in batch])
            embeddings = table[distinct.searchsorted(ids)] + self._positions[: ids.shape[1]]
            return np.asarray(session.run(None, {"embeddings": embeddings})[0])

        batches = list(_batches(windows))
        with ThreadPoolExecutor(self._threads) as pool:
            for batch, found in zip(batches, pool.map(states, batches), strict=True):
                yield from zip(batch, found, strict=True)


def _version_of(path: Path) -> tuple[str, int, int, int]:
    """Return what changes whenever a file does."""
    status = path.stat()
    return str(path.resolve()), status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _batches(windows: Sequence[Sequence[int]]) -> Iterator[list[int]]:
    """Yield the numbers of windows that have one length, from the longest on."""
    by_length = defaultdict(list)
    for number, window in enumerate(windows):
        by_length[len(window)].append(number)
    for length, numbers in sorted(by_length.items(), reverse=True):
        size = max(_PIECES_AT_ONCE // length, 1)
        for start in range(0, len(numbers), size):
            yield numbers[start : start + size]
