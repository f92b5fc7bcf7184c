"""Lets the two directions' processes share one training run."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from align_plugin import Aligner, ModelError, OutputError

from .flags import note


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Wait for the other process, where locks work. The lock ends with its holder."""
    with ExitStack() as stack:
        with suppress(ImportError, OSError):
            import fcntl

            lock = stack.enter_context((folder / ".align-plugin.lock").open("ab"))
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def shared_model(folder: Path, key: str, aligner: Aligner, fit: Callable[[], object]) -> Aligner:
    """Load the model with this key from a folder, or ``fit`` the aligner and leave it there.

    Training is deterministic, so processes that cannot share still get the same model.
    """
    path = folder / f"align-plugin.{key}.model"
    with _locked(folder):
        with suppress(ModelError):
            loaded = Aligner.load(path, threads=aligner.threads, progress=aligner.progress)
            note(f"reusing the model of both directions in {path}")
            return loaded
        note("training both directions")
        fit()
        try:
            aligner.save(path)
        except OutputError:
            note(f"{folder} cannot hold the model, so the other direction will train it again")
    return aligner
