"""Loads an encoder's first layers, and explains in one line why that failed."""

import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from align_plugin import AlignError, ModelError, SettingsError

_DEPTH = 7 / 12
"""Where in its depth an encoder's words are most alike across languages."""
_LONGEST = 512


class Network(NamedTuple):
    """What is needed to encode."""

    tokenizer: Any
    model: Any
    layer: int
    longest: int
    """The most pieces that it takes at once, its own marks included."""
    checksum: int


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


def _read(transformers: Any, name: str, layer: int | None) -> tuple[Any, Any, int]:
    config = transformers.AutoConfig.from_pretrained(name, trust_remote_code=False)
    if config.is_encoder_decoder:
        raise ValueError("it has a decoder too")
    depth = config.num_hidden_layers
    if layer is None:
        layer = max(round(depth * _DEPTH), 1)
    if not (isinstance(layer, int) and 1 <= layer <= depth):
        raise SettingsError(f"the encoder's layer must be from 1 to {depth}, not {layer!r}")
    config.num_hidden_layers = layer
    tokenizer = transformers.AutoTokenizer.from_pretrained(
        name, add_prefix_space=True, trust_remote_code=False
    )
    if not tokenizer.is_fast or len(tokenizer) <= len(tokenizer.all_special_ids):
        raise ValueError("it has no tokenizer.json")
    model, report = transformers.AutoModel.from_pretrained(
        name, config=config, output_loading_info=True, trust_remote_code=False
    )
    missing = [key for key in report["missing_keys"] if "pooler" not in key]
    if missing:
        raise ValueError(f"its weights lack {missing[0]}")
    return tokenizer, model, layer


def load(name: str, layer: int | None, device: str, exact: bool) -> Network:
    """Read a folder, or a hub name through the hub's cache."""
    if not Path(name).is_dir() and (name.startswith((".", "~", os.sep)) or Path(name).exists()):
        raise ModelError(f"{name}: there is no such encoder folder; check the path")
    try:
        import torch
        import transformers
    except ImportError as error:
        raise AlignError(
            f"an encoder needs torch and transformers ({error}); install the 'encoder' extra, "
            "as in: pip install '.[encoder]'"
        ) from None
    try:
        torch_device = torch.device(device)
        torch.zeros(1, device=torch_device)  # fails if the device is out of reach
    except (AssertionError, ImportError, RuntimeError, TypeError):
        problem = f"the device {device!r} cannot be used; choose cpu, or one that torch can reach"
        raise SettingsError(problem) from None
    try:
        with _quiet(transformers):
            tokenizer, model, layer = _read(transformers, name, layer)
    except (AlignError, MemoryError):
        raise
    except Exception as error:  # the hub's client and each file format have their own
        first_line, _, _ = str(error).strip().partition("\n")
        first_sentence, _, _ = first_line.partition(". ")
        cause = first_sentence[:160]
        raise ModelError(
            f"{name}: cannot load this encoder ({cause}); check the name and the network, or give "
            "a folder with an encoder such as XLM-R or BERT that needs no code of its own"
        ) from None
    some_weights = model.get_input_embeddings().weight[:256]
    checksum = zlib.crc32(some_weights.detach().float().numpy().data)
    quick = not exact and _has_quick_bfloat16(torch, torch_device)
    model = model.eval().to(torch_device, torch.bfloat16 if quick else torch.float32)
    positions = getattr(model.config, "max_position_embeddings", _LONGEST + 2)
    embeddings = getattr(model, "embeddings", None)
    if hasattr(embeddings, "padding_idx"):  # RoBERTa's positions start at 2
        positions -= 2
    longest = min(_LONGEST, tokenizer.model_max_length, positions)
    return Network(tokenizer, model, layer, longest, checksum)
