"""The settings of training and decoding, which are saved with a model."""

import dataclasses
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, TypedDict

from .errors import SettingsError, choose
from .kernels.layout import MAX_VIEWS, Solver
from .methods import METHODS
from .model.config import STAGE_NAMES, Config
from .model.recipe import CLASSIC, Recipe

_TAG_PRIORS = ("link", "null", "jump")
_MOST_FACTORS = 5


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
    max_vocabulary: int | None
    decode: str | None
    threshold: float
    project: bool
    slack: float | None
    precision: float | None
    max_iterations: int
    loss_weight: float | None
    tokenization: str | None
    encoder_sample: int | None


class _Trainings:
    """The names in the registry of methods."""

    def __get__(self, instance: object, owner: type) -> tuple[str, ...]:
        return tuple(METHODS)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How a model is trained and decoded. ``Aligner`` takes these fields as keywords.

    None stands for a default that depends on the other settings.

    Args:
        stages: Models and their passes, as in ``model1:5,hmm:5``.
        classic: Use the plain model of Liang et al. (2006): no back-off, cognates or word jumps.
        training: One of ``TRAININGS``.
        null_probability: A number, ``learned``, or ``length`` for 1 / (sentence length + 1).
        factors: The parts of each token, as in ``word|lemma|tag``.
        tag_priors: What a ``tag`` factor is used for.
        train_sample: Train on this many evenly drawn pairs.
        max_table: The most word pairs to keep counts for; the smallest counts are dropped.
        max_vocabulary: The most words a side that a corpus adds; rarer ones align by their letters
            and position.
        decode: One of ``DECODINGS``.
        threshold: Cells whose confidence exceeds this become links. Viterbi decoding ignores it.
        project: Whether a model trained under constraints also obeys them when decoding.
        slack: How far, in Euclidean norm, a posterior may violate its constraints.
        precision: The constraints' solver stops when its gradient's norm per constraint is less.
        max_iterations: The most steps that the solver may take on one pair.
        loss_weight: The weight of the loss in generalised agreement.
        tokenization: How the training text was tokenised. ``fit`` notes it from a reader with a
            tokeniser.
        encoder_sample: Give the encoder only this many evenly drawn pairs of a corpus.

    Raises:
        SettingsError: If a value is impossible, or does not go with another.
    """

    TRAININGS: ClassVar = _Trainings()
    DECODINGS: ClassVar = (
        "soft-union", "product", "forward", "reverse",
        "viterbi", "viterbi-union", "viterbi-forward", "viterbi-reverse", "classifier",
    )  # fmt: skip
    DECODING_FIELDS: ClassVar = (
        "decode", "threshold", "project", "slack", "precision", "max_iterations", "loss_weight",
    )  # fmt: skip
    """The fields that can be changed after training."""

    stages: str | None = None
    classic: bool = False
    training: str = "agreement"
    null_probability: float | str | None = None
    factors: str | None = None
    tag_priors: str = "link,null,jump"
    train_sample: int | None = None
    max_table: int = 8_000_000
    max_vocabulary: int | None = None
    decode: str | None = None
    threshold: float = 0.5
    project: bool = True
    slack: float | None = None
    precision: float | None = None
    max_iterations: int = 50
    loss_weight: float | None = None
    tokenization: str | None = None
    encoder_sample: int | None = None

    def __post_init__(self) -> None:
        choose("training", self.training, self.TRAININGS)
        if self.decode is not None:
            choose("decode", self.decode, self.DECODINGS)
        for name in ("classic", "project"):
            if not isinstance(getattr(self, name), bool):
                raise SettingsError(f"{name} must be True or False, not {getattr(self, name)!r}")
        self._check_number("threshold", float, 0, 1)
        self._check_number("max_table", int, 100, 100_000_000)
        self._check_number("max_iterations", int, 1, 1_000_000)
        for name, kind, least in [
            ("train_sample", int, 1), ("encoder_sample", int, 1), ("max_vocabulary", int, 1),
            ("slack", float, 0),
            ("precision", float, 0), ("loss_weight", float, 0),
        ]:  # fmt: skip
            if getattr(self, name) is not None:
                self._check_number(name, kind, least, math.inf)
        if isinstance(self.null_probability, str):
            choose("null_probability", self.null_probability, ("learned", "length"), " a number,")
        elif self.null_probability is not None:
            self._check_number("null_probability", float, 0.0001, 0.99)
        for prior in filter(None, _text("tag_priors", self.tag_priors).split(",")):
            choose("tag prior", prior, _TAG_PRIORS)
        if self.tokenization is not None:
            _text("tokenization", self.tokenization)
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
        names, most = self._factor_names, _MOST_FACTORS
        named = [name for name in names if name != "_"]
        views = set(named) - {"word", "tag"}
        if "word" not in names or "" in names or len(set(named)) < len(named) or len(views) > most:
            raise SettingsError(
                f"factors {self.factors!r} should look like 'word|lemma|tag': 'word' once, "
                f"'tag' at most once, '_' for a part to ignore, and up to {most} other names"
            )

    def _check_combination(self) -> None:
        method = METHODS[self.training]
        last = _stages(_recipe(self).stages if self.stages is None else self.stages)[-1][0]
        if last < method.first_stage:
            others = [name for name, each in METHODS.items() if each.first_stage <= last]
            raise SettingsError(
                f"{self.training} training needs the stages to end in "
                f"{' or '.join(STAGE_NAMES[method.first_stage :])}; "
                f"with {STAGE_NAMES[last]} last, choose {_either(others)}"
            )
        if self.tag_priors not in ("", Settings.tag_priors) and "tag" not in self._factor_names:
            raise SettingsError(
                "tag_priors has no effect without tags; name them in factors, as in 'word|tag'"
            )
        if self.loss_weight is not None and "loss_weight" not in method.defaults:
            weighing = [name for name, each in METHODS.items() if "loss_weight" in each.defaults]
            raise SettingsError(
                f"loss_weight has no effect on {self.training} training; "
                f"leave it out, or choose from {', '.join(weighing)}"
            )

    @property
    def _factor_names(self) -> list[str]:
        return ["word"] if self.factors is None else _text("factors", self.factors).split("|")


_CHANGEABLE = (
    *Settings.DECODING_FIELDS,
    "train_sample",
    "max_table",
    "max_vocabulary",
    "tokenization",
    "encoder_sample",
)
"""The fields that a trained model's links do not depend on, or only when decoding."""


def _either(names: list[str]) -> str:
    return f"{', '.join(names[:-1])} or {names[-1]}"


def _stages(text: str) -> tuple[tuple[int, int], ...]:
    stages = []
    for stage in _text("stages", text).split(","):
        name, _, passes = stage.strip().partition(":")
        choose("stage", name, STAGE_NAMES)
        if not re.fullmatch("[1-9][0-9]{0,3}", passes):
            raise SettingsError(f"stage {stage!r} needs a number of passes, as in {name}:5")
        stages.append((STAGE_NAMES.index(name), int(passes)))
    return tuple(stages)


def _recipe(settings: Settings) -> Recipe:
    """Return the recipe for a new model."""
    method = METHODS[settings.training]
    if settings.classic:
        return dataclasses.replace(CLASSIC, **{**method.defaults, **method.classic_defaults})
    return dataclasses.replace(Recipe(), **method.defaults)


def resolve(settings: Settings, recipe: Recipe | None = None) -> Config:
    """Fill in the defaults, from a model's recipe or else from that for new models."""
    method, recipe = METHODS[settings.training], recipe or _recipe(settings)
    given = dataclasses.asdict(settings)

    def chosen(name: str) -> Any:
        return getattr(recipe, name) if given[name] is None else given[name]

    factors = None if settings.factors is None else tuple(settings.factors.split("|"))
    if len(set(factors or ["word"]) - {"_", "tag"}) + len(recipe.views) > MAX_VIEWS:
        raise SettingsError(f"the factors and the recipe have more than {MAX_VIEWS} views together")
    plain = _either([name for name, each in METHODS.items() if each.is_plain])
    refusal = f"constraints cannot be combined with {settings.training} training; choose {plain}"
    return Config(
        given=given,
        recipe=recipe,
        classic=settings.classic,
        training=settings.training,
        stages=_stages(chosen("stages")),
        sampled=settings.stages is None,
        null=settings.null_probability or recipe.null,
        factors=factors,
        tag_priors=frozenset(settings.tag_priors.split(",") if "tag" in (factors or ()) else ()),
        train_sample=settings.train_sample,
        max_table=settings.max_table,
        max_vocabulary=chosen("max_vocabulary"),
        decode=chosen("decode"),
        threshold=settings.threshold,
        regularise=settings.project,
        solver=Solver(
            chosen("slack"), chosen("precision"), settings.max_iterations, recipe.rescaled_solver
        ),
        loss_weight=chosen("loss_weight"),
        phrases=method.phrases,
        monotone_jumps=settings.classic and method.monotone_jumps,
        refusal=None if method.is_plain else refusal,
    )


def changed(settings: Settings, options: Mapping[str, Any]) -> Settings:
    """Return ``settings`` with some fields replaced, refusing unknown names."""
    for name in options:
        choose("setting", name, Options.__annotations__)
    return dataclasses.replace(settings, **options)


def check_changeable(trained: Settings, wanted: Settings) -> None:
    """Raise ``SettingsError`` if settings differ from a model's in what training has fixed."""
    for name in Options.__annotations__:
        if name not in _CHANGEABLE and getattr(wanted, name) != getattr(trained, name):
            raise SettingsError(
                f"the model was trained with {name}={getattr(trained, name)!r}, "
                f"which cannot change now; train a new one, or set only {', '.join(_CHANGEABLE)}"
            )


def _text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise SettingsError(f"{name} must be a string, not {value!r}")
    return value
