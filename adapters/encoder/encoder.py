"""Sentences to word vectors, and the name by which a model knows its encoder."""

import copy
import os
import re
import threading
import warnings
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from align_plugin import AlignWarning

from .loading import Choice, explaining, is_installed, load
from .network import Floats, Network
from .windows import windows_of

_NAME = re.compile(
    r".* \(layer (?P<layer>\d+), (?P<checksum>[0-9a-f]{8})"
    r"(, weights (?P<digest>\w+), (?P<engine>\w+)(, revision \w+)?)?\)"
)
"""Formats 1 and 2 recorded no digest, and always used torch."""


class Encoder:
    """A pretrained encoder, to be given to ``Aligner(encoder=...)``.

    It needs the ``onnx`` extra for BERT and XLM-R on a CPU, or else the ``encoder`` extra.

    Args:
        name: ``minilm``, ``mbert``, ``xlmr``, a folder, or a name on the Hugging Face hub, which is
            downloaded if it is not cached. A model's own code is never run.
        layer: The layer to take vectors from, counting from 1. By default 7 of 12, or 14 of 24.
        device: Where to compute, as torch names it.
        exact: Compute in float32, and not in the quicker eight bits or bfloat16.
        revision: A branch, tag or commit of the hub; by default the main branch, as it is cached.
        engine: ``onnx`` or ``torch``. By default ONNX Runtime wherever it can run the encoder,
            except with a model that was trained with torch.
        threads: How many threads to use; all cores by default. With torch this holds for the whole
            process.

    Raises:
        AlignError: If the extra is not installed.
        ModelError: If the encoder cannot be found or loaded.
        SettingsError: If there is no such layer or engine, or the device cannot be used.
    """

    def __init__(
        self,
        name: str | os.PathLike[str],
        *,
        layer: int | None = None,
        device: str = "cpu",
        exact: bool = False,
        revision: str | None = None,
        engine: str | None = None,
        threads: int | None = None,
    ) -> None:
        if Path(name).is_dir():
            name = Path(name).resolve()  # a copy may load elsewhere
        self._open(Choice(os.fspath(name), layer, device, exact, revision, engine, threads))

    def _open(self, choice: Choice) -> None:
        place, network = load(choice)
        self._lock = threading.Lock()
        self._network = network
        self._is_engine_chosen = choice.engine is not None
        self._choice = choice._replace(engine=network.engine)
        details = [
            f"layer {network.layer}",
            f"{network.checksum:08x}",
            f"weights {network.digest}",
            network.engine,
        ]
        if place.revision:
            details.append(f"revision {place.revision}")
        self.name = f"{place.name} ({', '.join(details)})"
        """What a model records: the name, the layer, checksums, the engine and any revision."""

    @cached_property
    def _network(self) -> Network:
        """Only a copy that was pickled gets here."""
        return load(self._choice)[1]

    def __getstate__(self) -> dict[str, Any]:
        chosen = self._is_engine_chosen
        return {"_arguments": tuple(self._choice), "name": self.name, "_is_engine_chosen": chosen}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._choice, self.name = Choice(*state["_arguments"]), state["name"]
        self._is_engine_chosen = state.get("_is_engine_chosen", True)
        self._lock = threading.Lock()

    def __repr__(self) -> str:
        return f"<Encoder {self.name}>"

    def matches(self, recorded: str) -> bool:
        """Compare this encoder with the one that a model records.

        Args:
            recorded: The ``name`` of the other encoder.

        Returns:
            Whether they have the same weights and layer, under whatever names.
        """
        own, other = _NAME.fullmatch(self.name), _NAME.fullmatch(recorded)
        if own is None or other is None or own["layer"] != other["layer"]:
            return False
        field = "digest" if own["digest"] and other["digest"] else "checksum"
        return own[field] == other[field]

    def for_model(self, recorded: str) -> "Encoder":
        """Choose the engine that a model was trained with, so that it keeps its links.

        ``Aligner.load`` calls this. An ``engine`` that was asked for stays.

        Args:
            recorded: The ``name`` of the model's encoder.

        Returns:
            This encoder, or a copy that uses torch.
        """
        other = _NAME.fullmatch(recorded)
        wants_torch = other is not None and other["engine"] in (None, "torch")
        if not wants_torch or self._choice.engine == "torch" or self._is_engine_chosen:
            return self
        if not is_installed("torch"):
            warnings.warn(
                "this model's encoder ran in torch, and now runs in ONNX Runtime, so a few links "
                "will differ; to get the same ones, install the 'encoder' extra",
                AlignWarning,
                stacklevel=2,
            )
            return self
        changed = copy.copy(self)
        changed._open(self._choice._replace(engine="torch"))  # noqa: SLF001 (of this class)
        return changed

    def __call__(self, sentences: list[list[str]]) -> list[Floats]:
        """Compute a vector for each word: the mean of its pieces' vectors.

        Args:
            sentences: Each is a list of words, of any length.

        Returns:
            A (words, dimensions) array of float32 for each sentence. The vector of a word with no
            pieces is zero.

        Raises:
            ModelError: If the encoder's files turn out to be damaged.
        """
        with self._lock, explaining(self._choice.name):
            network = self._network
            sums = [np.zeros((len(words), network.size), np.float32) for words in sentences]
            counts = [np.zeros((len(words), 1), np.float32) for words in sentences]
            windows = windows_of(sentences, network)
            if not windows:
                return sums
            for number, states in network.run([window.ids for window in windows]):
                sentence, words = windows[number].sentence, np.array(windows[number].words)
                places = np.flatnonzero(words >= 0)
                distinct, starts, sizes = np.unique(
                    words[places], return_index=True, return_counts=True
                )
                sums[sentence][distinct] += np.add.reduceat(states[places], starts)
                counts[sentence][distinct, 0] += sizes
        for total, count in zip(sums, counts, strict=True):
            total /= np.maximum(count, 1)
        return sums
