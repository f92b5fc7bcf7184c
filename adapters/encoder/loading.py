"""Chooses how to run an encoder, loads it, and explains in one line why that failed."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import NamedTuple

from align_plugin import AlignError, AlignWarning, ModelError, SettingsError

from . import hub, onnx_network
from .network import Network

_NEEDS = {
    "onnx": ("onnxruntime", "onnx", "tokenizers", "huggingface_hub"),
    "torch": ("torch", "transformers"),
}
_TORCH_REMEDY = "install the 'encoder' extra, as in: pip install '.[encoder]'"
_ONNX_REMEDY = "install the 'onnx' extra, as in: pip install '.[onnx]'"


class Choice(NamedTuple):
    """The arguments of an ``Encoder``. Those of earlier releases were the first four."""

    name: str
    layer: int | None
    device: str
    exact: bool
    revision: str | None = None
    engine: str | None = "torch"
    threads: int | None = None


def is_installed(engine: str) -> bool:
    """Whether all that an engine needs can be imported."""
    return all(map(find_spec, _NEEDS[engine]))


@contextmanager
def explaining(name: str) -> Iterator[None]:
    """Turn whatever the hub's client, a file format or a network raises into one line."""
    try:
        yield
    except (AlignError, AlignWarning, MemoryError):
        raise
    except Exception as error:
        first_line, _, _ = str(error).strip().partition("\n")
        first_sentence, _, _ = first_line.partition(". ")
        raise ModelError(
            f"{name}: cannot load this encoder ({first_sentence[:160]}); check the name and the "
            f"network, or give {', '.join(hub.SHORT_NAMES)} or a folder with an encoder that needs "
            "no code of its own"
        ) from None


def _check_engine(choice: Choice) -> None:
    if choice.engine not in (None, *_NEEDS):
        raise SettingsError(f"the engine must be onnx or torch, not {choice.engine!r}")
    if choice.engine == "onnx" and not is_installed("onnx"):
        raise AlignError(f"ONNX Runtime or one of its helpers is missing; {_ONNX_REMEDY}")
    if choice.engine == "torch" and not is_installed("torch"):
        raise AlignError(f"torch or transformers is missing; {_TORCH_REMEDY}")
    if not any(map(is_installed, _NEEDS)):
        raise AlignError(
            f"an encoder needs ONNX Runtime; {_ONNX_REMEDY}; or for torch, {_TORCH_REMEDY}"
        )


def load(choice: Choice) -> tuple[hub.Place, Network]:
    """Find and open an encoder. ONNX Runtime is preferred wherever it can run it."""
    hub.is_local(choice.name)  # refuses a wrong path first
    _check_engine(choice)
    with explaining(choice.name):
        place = hub.locate(choice.name, choice.revision)
        if choice.engine != "torch" and is_installed("onnx"):
            if not (place.folder / "config.json").is_file():
                raise ValueError("it has no config.json")
            obstacle = onnx_network.obstacle(place.folder)
            if choice.device != "cpu":
                obstacle = f"the device is {choice.device!r}"
            if obstacle is None:
                options = choice.layer, choice.exact, choice.threads
                return place, onnx_network.OnnxNetwork(place.folder, *options)
            if choice.engine == "onnx" or not is_installed("torch"):
                raise ModelError(
                    f"{choice.name}: this encoder needs torch, since {obstacle}; {_TORCH_REMEDY}"
                )
        from .torch_network import TorchNetwork

        return place, TorchNetwork(
            place.folder, choice.layer, choice.device, choice.exact, choice.threads
        )
