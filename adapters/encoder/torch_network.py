"""Runs any encoder that ``transformers`` knows, on any device of torch."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from align_plugin import AlignWarning, SettingsError

from .network import CHECKED_ROWS, Floats, checksum_of, choose_layer, digest_of, longest_window

_PIECES_AT_ONCE = 1024
_WIDTHS = 4
"""Batches are padded to a multiple of this, since each new shape costs time."""
_WITHOUT_FINAL_NORM = (
    "bert",
    "camembert",
    "distilbert",
    "electra",
    "mpnet",
    "roberta",
    "xlm-roberta",
)


@contextmanager
def _quiet(transformers: Any) -> Iterator[None]:
    """The layers that are left out would be reported as a fault."""
    logging = transformers.utils.logging
    level = logging.get_verbosity()
    had_progress_bar = logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    logging.disable_progress_bar()
    try:
        yield
    finally:
        logging.set_verbosity(level)
        if had_progress_bar:
            logging.enable_progress_bar()


def _has_quick_bfloat16(torch: Any, device: Any) -> bool:
    """Whether the processor has instructions for it. Elsewhere it is slow, or was not measured."""
    if device.type != "cpu":
        return False
    for check_name in ("_is_amx_tile_supported", "_is_avx512_bf16_supported"):
        is_supported = getattr(torch.cpu, check_name, None)  # not every torch has these
        if is_supported is not None and is_supported():
            return True
    return False


def _device(torch: Any, name: str) -> Any:
    try:
        device = torch.device(name)
        torch.zeros(1, device=device)  # fails if the device is out of reach
    except (AssertionError, ImportError, RuntimeError, TypeError):
        problem = f"the device {name!r} cannot be used; choose cpu, or one that torch can reach"
        raise SettingsError(problem) from None
    return device


def _shorten(config: Any, layer: int) -> None:
    """Leave out the layers that are not needed.

    Many models normalise their last layer's result, so they keep one more than is used.
    """
    depth = config.num_hidden_layers
    kept = layer if config.model_type in _WITHOUT_FINAL_NORM else min(layer + 1, depth)
    if getattr(config, "layer_types", None):
        config.layer_types = config.layer_types[:kept]
    config.num_hidden_layers = kept
    for name in ("decoder_layers", "num_decoder_layers"):
        if config.is_encoder_decoder and hasattr(config, name):
            setattr(config, name, 1)


def _read_model(transformers: Any, folder: Path, config: Any) -> Any:
    model, report = transformers.AutoModel.from_pretrained(
        folder, config=config, output_loading_info=True, trust_remote_code=False
    )
    unused = ("pooler", "decoder")
    missing = [key for key in report["missing_keys"] if not any(part in key for part in unused)]
    if missing:
        raise ValueError(f"its weights lack {missing[0]}")
    if config.model_type == "xmod" and config.default_language is None:
        model.set_default_language(config.languages[0])
        _warn(
            f"this X-MOD encoder takes all text for {config.languages[0]}; to choose another of "
            "its languages, set default_language in its config.json"
        )
    return model.get_encoder() if config.is_encoder_decoder else model


def _warn(message: str) -> None:
    warnings.warn(message, AlignWarning, stacklevel=2)


def _floats(tensor: Any) -> Floats:
    return np.asarray(tensor.detach().float().cpu().numpy())


class TorchNetwork:
    """A ``Network``."""

    engine = "torch"

    def __init__(
        self, folder: Path, layer: int | None, device: str, exact: bool, threads: int | None
    ) -> None:
        import torch
        import transformers

        self._device = _device(torch, device)
        if threads is not None:
            torch.set_num_threads(max(threads, 1))
        with _quiet(transformers):
            config = transformers.AutoConfig.from_pretrained(folder, trust_remote_code=False)
            self.layer = choose_layer(layer, config.num_hidden_layers)
            _shorten(config, self.layer)
            wrapped = transformers.AutoTokenizer.from_pretrained(
                folder, add_prefix_space=True, trust_remote_code=False
            )
            if not wrapped.is_fast or len(wrapped) <= len(wrapped.all_special_ids):
                raise ValueError("it has no tokenizer.json")
            model = _read_model(transformers, folder, config)
        self.tokenizer = wrapped.backend_tokenizer
        self.tokenizer.no_padding()
        self.tokenizer.no_truncation()
        self._padding = wrapped.pad_token_id or 0
        embeddings = model.get_input_embeddings().weight
        self.checksum = checksum_of([_floats(embeddings[:CHECKED_ROWS])])
        used = (each for name, each in model.named_parameters() if "pooler" not in name)
        self.digest = digest_of(checksum_of([_floats(each)]) for each in used)

        positions = getattr(config, "max_position_embeddings", None)
        if positions and hasattr(getattr(model, "embeddings", None), "padding_idx"):
            positions -= 2  # RoBERTa's start at 2
        self.longest = longest_window(wrapped.model_max_length, positions)
        quick = not exact and _has_quick_bfloat16(torch, self._device)
        self._model = model.eval().to(self._device, torch.bfloat16 if quick else torch.float32)
        self.size = self._try_out()

    def _try_out(self) -> int:
        """Return the size of a vector. Warns if a piece cannot see those after it."""
        last = len(self._model.get_input_embeddings().weight) - 1
        states = self._states([[last, last - 1], [last, last - 2]])
        if np.array_equal(states[0, 0], states[1, 0]):
            _warn(
                "this model is a decoder, in which a word cannot see those after it, so it will "
                "link poorly; use a multilingual encoder, such as minilm"
            )
        return int(states.shape[2])

    def _states(self, batch: Sequence[Sequence[int]]) -> Floats:
        import torch

        shape = len(batch), min(_width(batch[0]), self.longest)
        ids, mask = np.full(shape, self._padding), np.zeros(shape, np.int64)
        for row, window in enumerate(batch):
            ids[row, : len(window)] = window
            mask[row, : len(window)] = 1
        with torch.inference_mode():
            output = self._model(
                input_ids=torch.from_numpy(ids).to(self._device),
                attention_mask=torch.from_numpy(mask).to(self._device),
                output_hidden_states=True,
            )
        return _floats(output.hidden_states[self.layer])

    def run(self, windows: Sequence[Sequence[int]]) -> Iterator[tuple[int, Floats]]:
        order = sorted(range(len(windows)), key=lambda number: len(windows[number]), reverse=True)
        start = 0
        while start < len(order):
            batch = order[start : start + max(_PIECES_AT_ONCE // _width(windows[order[start]]), 1)]
            yield from zip(batch, self._states([windows[number] for number in batch]), strict=True)
            start += len(batch)


def _width(window: Sequence[int]) -> int:
    return math.ceil(len(window) / _WIDTHS) * _WIDTHS
