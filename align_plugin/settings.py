"""The settings of training and decoding, which are saved with a model."""

import dataclasses
import difflib
import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, TypedDict

from .errors import SettingsError
from .kernels.layout import MAX_VIEWS

STAGE_NAMES = ("model1", "model2", "hmm")
"""In the order of the kernels' MODEL1, MODEL2 and HMM."""

_PROJECTING = ("bijective", "symmetric", "agreement+bijective")
_SEARCHING = ("hard-matching", "soft-matching", "segmentation")
_TAG_PRIORS = ("link", "null", "jump")


class Options(TypedDict, total=False):
    """The fields of ``Settings``, as keyword arguments."""

    stages: str | None
    classic: bool
    training: str
    null_probability: float | str | None
    factors: str | None
    tag_priors: str
    train_sample: int | None
    max_table: int
    decode: str | None
    threshold: float
    project: bool
    slack: float | None
    precision: float | None
    max_iterations: int
    loss_weight: float | None


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How a model is trained and decoded. ``Aligner`` takes these fields as keywords.

    None stands for a default that depends on the other settings.
    """

    TRAININGS: ClassVar = ("agreement", "independent", *_PROJECTING, *_SEARCHING)
    DECODINGS: ClassVar = (
        "soft-union", "product", "forward", "reverse",
        "viterbi", "viterbi-union", "viterbi-forward", "viterbi-reverse",
    )  # fmt: skip
    DECODING_FIELDS: ClassVar = (
        "decode", "threshold", "project", "slack", "precision", "max_iterations", "loss_weight",
    )  # fmt: skip
    """The fields that can be changed after training."""

    stages: str | None = None
    """Models and their passes, as in ``model1:5,hmm:5``."""
    classic: bool = False
    """Use the plain model of Liang et al. (2006): no back-off, cognates or word jumps."""
    training: str = "agreement"
    """One of ``TRAININGS``."""
    null_probability: float | str | None = None
    """A number, ``learned``, or ``length`` for 1 / (sentence length + 1)."""
    factors: str | None = None
    """The parts of each token, as in ``word|lemma|tag``."""
    tag_priors: str = "link,null,jump"
    """What a ``tag`` factor is used for."""
    train_sample: int | None = None
    """Train on this many evenly drawn pairs."""
    max_table: int = 8_000_000
    """The most word pairs to keep counts for; the smallest counts are dropped."""
    decode: str | None = None
    """One of ``DECODINGS``."""
    threshold: float = 0.5
    """Cells whose confidence exceeds this become links. Viterbi decoding ignores it."""
    project: bool = True
    """Whether a model trained under constraints also obeys them when decoding."""
    slack: float | None = None
    """How far, in Euclidean norm, a posterior may violate its constraints."""
    precision: float | None = None
    """A projection stops when its gradient's norm per constraint falls below this."""
    max_iterations: int = 50
    """The most steps that one projection may take."""
    loss_weight: float | None = None
    """The weight of the loss in generalised agreement."""

    def __post_init__(self) -> None:
        _choose("training", self.training, self.TRAININGS)
        if self.decode is not None:
            _choose("decode", self.decode, self.DECODINGS)
        for name in ("classic", "project"):
            if not isinstance(getattr(self, name), bool):
                raise SettingsError(f"{name} must be True or False, not {getattr(self, name)!r}")
        self._check_number("threshold", float, 0, 1)
        self._check_number("max_table", int, 100, 100_000_000)
        self._check_number("max_iterations", int, 1, 1_000_000)
        for name, kind, least in [
            ("train_sample", int, 1), ("slack", float, 0),
            ("precision", float, 0), ("loss_weight", float, 0),
        ]:  # fmt: skip
            if getattr(self, name) is not None:
                self._check_number(name, kind, least, math.inf)
        if isinstance(self.null_probability, str):
            _choose("null_probability", self.null_probability, ("learned", "length"), " a number,")
        elif self.null_probability is not None:
            self._check_number("null_probability", float, 0.0001, 0.99)
        for prior in filter(None, _text("tag_priors", self.tag_priors).split(",")):
            _choose("tag prior", prior, _TAG_PRIORS)
        self._check_factors()
        self._check_combination()

    def _check_number(self, name: str, kind: type, least: float, most: float) -> None:
        value = getattr(self, name)
        numeric = hasattr(value, "__index__" if kind is int else "__float__")
        if isinstance(value, bool) or not numeric or not least <= value <= min(most, 1e18):
            span = f"from {least} up" if most == math.inf else f"from {least} to {most}"
            whole = "whole " if kind is int else ""
            raise SettingsError(f"{name} must be a {whole}number {span}, not {value!r}")
        object.__setattr__(self, name, kind(value))

    def _check_factors(self) -> None:
        names, most = self._factor_names, MAX_VIEWS - 3
        named = [name for name in names if name != "_"]
        views = set(named) - {"word", "tag"}
        if "word" not in names or "" in names or len(set(named)) < len(named) or len(views) > most:
            raise SettingsError(
                f"factors {self.factors!r} should look like 'word|lemma|tag': 'word' once, "
                f"'tag' at most once, '_' for a part to ignore, and up to {most} other names"
            )

    def _check_combination(self) -> None:
        stages = [name for name, _ in self._schedule]
        needed = ("hmm",) if self.training in _SEARCHING else ("model2", "hmm")
        if self.training in _PROJECTING + _SEARCHING and stages[-1] not in needed:
            raise SettingsError(
                f"{self.training} training needs the stages to end in {' or '.join(needed)}; "
                f"with {stages[-1]} last, choose agreement or independent"
                + (", bijective or symmetric" if stages[-1] == "model2" else "")
            )
        if self.tag_priors not in ("", Settings.tag_priors) and "tag" not in self._factor_names:
            raise SettingsError(
                "tag_priors has no effect without tags; name them in factors, as in 'word|tag'"
            )
        if self.loss_weight is not None and self.training not in _SEARCHING:
            raise SettingsError(
                f"loss_weight has no effect on {self.training} training; "
                f"leave it out, or choose from {', '.join(_SEARCHING)}"
            )

    @cached_property
    def _schedule(self) -> list[tuple[str, int]]:
        default = "model1:5,hmm:5" if self.classic else "model1:2,hmm:3"
        schedule = []
        for stage in _text("stages", default if self.stages is None else self.stages).split(","):
            name, _, passes = stage.strip().partition(":")
            _choose("stage", name, STAGE_NAMES)
            if not re.fullmatch("[1-9][0-9]{0,3}", passes):
                raise SettingsError(f"stage {stage!r} needs a number of passes, as in {name}:5")
            schedule.append((name, int(passes)))
        return schedule

    @cached_property
    def _factor_names(self) -> list[str]:
        return ["word"] if self.factors is None else _text("factors", self.factors).split("|")

    def _uses_tags(self, prior: str) -> bool:
        return "tag" in self._factor_names and prior in self.tag_priors.split(",")

    @property
    def _null(self) -> float | str:
        if self.null_probability is not None:
            return self.null_probability
        return "length" if self.classic else 0.1

    @property
    def _decode(self) -> str:
        return self.decode or ("viterbi-union" if self.training in _SEARCHING else "soft-union")


def changed(settings: Settings, options: Mapping[str, Any]) -> Settings:
    """Return ``settings`` with some fields replaced, refusing unknown names."""
    for name in options:
        _choose("setting", name, Options.__annotations__)
    return dataclasses.replace(settings, **options)


def _text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise SettingsError(f"{name} must be a string, not {value!r}")
    return value


def _choose(what: str, value: object, choices: Collection[str], other: str = "") -> None:
    if not isinstance(value, str) or value not in choices:
        close = difflib.get_close_matches(str(value), choices, 1)
        guess = f" (did you mean {close[0]!r}?)" if close else ""
        raise SettingsError(
            f"unknown {what} {value!r}{guess}; choose from{other} {', '.join(choices)}"
        )
