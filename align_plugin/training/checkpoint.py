"""Saves training after each pass, so that a stopped run can resume."""

import dataclasses
import logging
from pathlib import Path

from align_plugin.corpus.output import check_outputs, write_failure
from align_plugin.corpus.streams import PathLike
from align_plugin.errors import ModelError
from align_plugin.model import format as model_format
from align_plugin.model.model import Model

from .material import Material


class Checkpoint:
    """A folder with one model file, which also notes what it was trained on and how far."""

    def __init__(self, folder: PathLike) -> None:
        self._path = Path(folder) / "checkpoint.model"
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise write_failure(folder, error) from None
        check_outputs([self._path])

    def resume(self, material: Material) -> tuple[Model, int]:
        """Return the model to go on from, and the number of passes that it has made."""
        self._fingerprint = material.fingerprint()
        for draft in self._path.parent.glob(f".{self._path.name}.*.part"):
            draft.unlink(missing_ok=True)  # left by a run that was killed while saving
        if not self._path.exists():
            return material.start, 0
        model, notes = model_format.load(self._path)
        then, now = dataclasses.asdict(model.settings), dataclasses.asdict(material.settings)
        differences = [
            f"{name} was {then[name]!r}, is {now[name]!r}"
            for name in now
            if then[name] != now[name] and name not in ("decode", "threshold", "project")
        ]
        passes = notes.get("passes")
        if differences or notes.get("input") != self._fingerprint or not isinstance(passes, int):
            cause = f"other settings ({'; '.join(differences)})" if differences else "other input"
            raise ModelError(
                f"{self._path}: this checkpoint was made with {cause}; "
                "repeat the original command, or choose an empty checkpoint folder"
            )
        logging.getLogger("align_plugin").info("resuming from %s after pass %d", self._path, passes)
        start = material.start
        return dataclasses.replace(
            model, settings=start.settings, source=start.source, target=start.target
        ), passes

    def save(self, model: Model, passes: int) -> None:
        model_format.save(model, self._path, {"input": self._fingerprint, "passes": passes})
