"""Saves training after each pass, so that a stopped run can resume."""

import dataclasses
import logging
from pathlib import Path

from align_plugin.errors import ModelError
from align_plugin.io.output import check_outputs, write_failure
from align_plugin.io.streams import PathLike
from align_plugin.model.model import Model
from align_plugin.model.recipe import Recipe
from align_plugin.storage import model_file

from .training_data import TrainingData

_HARMLESS = ("decode", "threshold", "project", "tokenization")


class Checkpoint:
    """A folder with one model file, which also notes what it was trained on and how far."""

    def __init__(self, folder: PathLike) -> None:
        self._path = Path(folder) / "checkpoint.model"
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise write_failure(folder, error) from None
        check_outputs([self._path])
        self._saved = model_file.load(self._path) if self._path.exists() else None

    @property
    def recipe(self) -> Recipe | None:
        """That of the run to resume, which an earlier release may have begun."""
        return self._saved[0].config.recipe if self._saved else None

    @property
    def encoder(self) -> str | None:
        """The name of the encoder of the run to resume, if it had one."""
        return self._saved[0].encoder if self._saved else None

    def resume(self, data: TrainingData) -> tuple[Model, int]:
        """Return the model to go on from, and the number of passes that it has made."""
        self._fingerprint = data.fingerprint()
        for draft in self._path.parent.glob(f".{self._path.name}.*.part"):
            draft.unlink(missing_ok=True)  # left by a run that was killed while saving
        if not self._saved:
            return data.start, 0
        model, notes = self._saved
        self._saved = None
        then, now = model.config.given, data.config.given
        differences = [
            f"{name} was {then[name]!r}, is {now[name]!r}"
            for name in now
            if then[name] != now[name] and name not in _HARMLESS
        ]
        passes = notes.get("passes")
        if differences or notes.get("input") != self._fingerprint or not isinstance(passes, int):
            cause = f"other settings ({'; '.join(differences)})" if differences else "other input"
            raise ModelError(
                f"{self._path}: this checkpoint was made with {cause}; "
                "repeat the original command, or choose an empty checkpoint folder"
            )
        logging.getLogger("align_plugin").info("resuming from %s after pass %d", self._path, passes)
        start = data.start
        model = dataclasses.replace(
            model, config=start.config, source=start.source, target=start.target
        )
        return model, passes

    def save(self, model: Model, passes: int) -> None:
        model_file.save(model, self._path, {"input": self._fingerprint, "passes": passes})
