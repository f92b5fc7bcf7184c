"""A model in the form that the kernels use."""

import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from align_plugin import kernels
from align_plugin.corpus.shard import Shard
from align_plugin.kernels.layout import (
    BUNDLE,
    HMM,
    LABELS,
    LANES,
    Bytes,
    Context,
    Floats,
    Jumps,
    Lexicon,
    Longs,
    Tallies,
    Words,
    bundle_room,
)
from align_plugin.model import priors
from align_plugin.model.config import Config
from align_plugin.model.context import NO_CONTEXT, ContextCounts, weights
from align_plugin.model.lexicon import build_lexicon
from align_plugin.model.model import Model

from .batches import Work, batches
from .hints import apply_constraints, apply_links
from .phrase_prior import PhrasePrior, favour
from .workspace import workspace


@dataclass(frozen=True)
class Engine:
    """Arrays and numbers only, so it can be sent to another machine."""

    config: Config
    lexicon: Lexicon
    jumps: Jumps
    context: Context
    tag_weights: Floats | None
    level_weights: Floats
    phrase_prior: PhrasePrior | None
    phrase_weights: tuple[Floats, Floats, Floats] | None
    """Log weights of labels: given each source class, each target class, and the last label."""
    training: bool

    @classmethod
    def of(
        cls, model: Model, threads: int, training: int | None = None, least_word_count: float = 0.0
    ) -> "Engine":
        """Prepare for decoding or, given the kind of a stage, for a pass of training."""
        config = model.config
        phrase_weights = None
        if config.phrases:
            transitions = np.log(np.maximum(model.labels, 1e-30)).astype(np.float32)
            phrase_weights = (
                priors.label_weights(model, 0), priors.label_weights(model, 1), transitions
            )  # fmt: skip
        jumps = Jumps(
            model.kind if training is None else training,
            model.jumps.reshape(2, -1),
            config.recipe.radius,
            0.0 if training is None else config.recipe.uniform_share,
        )
        lexicon = build_lexicon(model, threads, least_word_count)
        tag_weights = priors.tag_weights(model)
        levels = priors.level_weights(config.recipe)
        context = NO_CONTEXT
        if config.recipe.context and jumps.kind == HMM:
            counts = model.context or ContextCounts.none(config.recipe, model.jumps.shape[1])
            context = weights(counts, config.recipe)
        return cls(
            config,
            lexicon,
            jumps,
            context,
            tag_weights,
            levels,
            PhrasePrior.of(model),
            phrase_weights,
            training is not None,
        )

    def for_links_only(self) -> "Engine":
        """Return an engine that runs each HMM once, and tallies nothing."""
        return dataclasses.replace(self, context=NO_CONTEXT, training=False)


@dataclass
class Run:
    """An engine at work on one shard, and what it gathers besides posteriors."""

    engine: Engine
    shard: Shard
    words: tuple[Words, Words]
    capped: int = 0
    """How many KL steps ran out of iterations."""
    tallies: Tallies = field(init=False)
    label_counts: Longs = field(init=False)
    labels: tuple[Bytes, Bytes] | None = None
    """The phrase label of each source and target token, if the method finds any."""

    def __post_init__(self) -> None:
        engine = self.engine
        sides = 2 if engine.training else 0  # decoding tallies nothing
        shapes = (
            (engine.jumps.weights.shape[1] // LANES, 2, LANES),
            engine.context.fertility.shape[1:],
            engine.context.arrivals.shape[1:],
        )
        self.tallies = Tallies(*(np.zeros((sides, *shape), np.int64) for shape in shapes))
        self.label_counts = np.zeros((2, LABELS, LABELS), np.int64)

    def emissions(self, pairs: Longs) -> Iterator[Work]:
        """Yield batches of emission weights, with all prior knowledge applied."""
        phrases = self.engine.phrase_prior
        blocks = phrases.blocks(self.shard, self.words) if phrases else {}
        is_hmm = self.engine.jumps.kind == HMM
        longest_bundled = self.engine.config.recipe.longest_bundled if is_hmm else 0
        for work in batches(self.shard, pairs, self.words, self.engine.lexicon, longest_bundled):
            if self.engine.tag_weights is not None:
                kernels.priors.weigh_tags(work.batch, self.engine.tag_weights)
            if prior := self.shard.prior:
                starts = prior.starts(work.pairs)
                weights = self.engine.level_weights
                kernels.priors.weigh_cells(work.batch, prior.levels, starts, weights)
            if blocks:
                for index, pair in enumerate(work.pairs.tolist()):
                    favour(work, index, blocks.get(pair, ()))
            if self.shard.hints:
                apply_links(work, self.shard)
            yield work

    def posteriors(
        self, pairs: Longs, regularise: "Step | None", search: "Step | None"
    ) -> Iterator[Work]:
        """Yield batches of each direction's posteriors or, given a ``search``, of its paths."""
        engine = self.engine
        constrained = any(hints.bounds for hints in (self.shard.hints or {}).values())
        for work in self.emissions(pairs):
            context = engine.context
            if regularise or search or constrained:  # these must have the last word
                if context.active or (engine.training and context.fertility.size):
                    self._infer(work, context, finish=False)
                context = NO_CONTEXT
            if constrained:
                self.capped += apply_constraints(work, self.shard, engine.config, engine.jumps)
            if regularise:
                regularise(self, work)
            if search:
                search(self, work)
            else:
                self._infer(work, context, finish=True)
            yield work

    def _infer(self, work: Work, context: Context, finish: bool) -> None:
        engine = self.engine
        given = work.batch, engine.jumps, context, finish
        if work.bundled:
            scratch = workspace.floats("chains", bundle_room(work.longest))
            rows = workspace.array("rows", 2 * BUNDLE, np.int32)
            kernels.bundle_hmm.infer(*given, scratch, engine.training, self.tallies, rows)
        else:
            kernels.hmm.infer(*given, work.scratch(), engine.training, self.tallies)


Step = Callable[[Run, Work], None]
"""Changes a batch in place."""
