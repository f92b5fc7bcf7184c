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
    level, bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    logging.disable_progress_bar()
    try:
        yield
    finally:
        logging.set_verbosity(level)
        if bars:
            logging.enable_progress_bar()


def _has_quick_bfloat16(torch: Any, device: Any) -> bool:
    """Whether the processor has instructions for it. Elsewhere it is slow, or was not measured."""
    asks = (
        getattr(torch.cpu, f"_is_{unit}_supported", bool) for unit in ("amx_tile", "avx512_bf16")
    )
    return device.type == "cpu" and any(ask() for ask in asks)


def _read(transformers: Any, name: str, layer: int | None) -> tuple[Any, Any, int]:
    safely = {"trust_remote_code": False}
    config = transformers.AutoConfig.from_pretrained(name, **safely)
    if config.is_encoder_decoder:
        raise ValueError("it has a decoder too")
    depth = config.num_hidden_layers
    layer = max(round(depth * _DEPTH), 1) if layer is None else layer
    if not (isinstance(layer, int) and 1 <= layer <= depth):
        raise SettingsError(f"the encoder's layer must be from 1 to {depth}, not {layer!r}")
    config.num_hidden_layers = layer
    tokenizer = transformers.AutoTokenizer.from_pretrained(name, add_prefix_space=True, **safely)
    if not tokenizer.is_fast or len(tokenizer) <= len(tokenizer.all_special_ids):
        raise ValueError("it has no tokenizer.json")
    model, report = transformers.AutoModel.from_pretrained(
        name, config=config, output_loading_info=True, **safely
    )
    if missing := [key for key in report["missing_keys"] if "pooler" not in key]:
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
        torch.zeros(1, device=(place := torch.device(device)))
    except (AssertionError, ImportError, RuntimeError, TypeError):
        problem = f"the device {device!r} cannot be used; choose cpu, or one that torch can reach"
        raise SettingsError(problem) from None
    try:
        with _quiet(transformers):
            tokenizer, model, layer = _read(transformers, name, layer)
    except (AlignError, MemoryError):
        raise
    except Exception as error:  # the hub's client and each file format have their own
        cause = str(error).strip().partition("\n")[0].partition(". ")[0][:160]
        raise ModelError(
            f"{name}: cannot load this encoder ({cause}); check the name and the network, or give "
            "a folder with an encoder such as XLM-R or BERT that needs no code of its own"
        ) from None
    checksum = zlib.crc32(model.get_input_embeddings().weight[:256].detach().float().numpy().data)
    quick = not exact and _has_quick_bfloat16(torch, place)
    model = model.eval().to(place, torch.bfloat16 if quick else torch.float32)
    # RoBERTa's positions start at 2.
    positions = getattr(model.config, "max_position_embeddings", _LONGEST + 2)
    offset = 2 * hasattr(getattr(model, "embeddings", None), "padding_idx")
    longest = min(_LONGEST, tokenizer.model_max_length, positions - offset)
    return Network(tokenizer, model, layer, longest, checksum)
