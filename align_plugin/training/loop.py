"""The EM loop."""

import dataclasses
import math
from collections.abc import Callable
from functools import partial, reduce
from typing import NamedTuple

from align_plugin.backend import Backend
from align_plugin.errors import InputError
from align_plugin.inference.engine import Engine
from align_plugin.inference.regularisation import warn_capped
from align_plugin.kernels.layout import COUNT_UNIT, MODEL1
from align_plugin.model import distortion, priors
from align_plugin.model.config import STAGE_NAMES
from align_plugin.model.context import ContextCounts
from align_plugin.model.model import Model
from align_plugin.progress import Progress

from .checkpoint import Checkpoint
from .expectation import Task, expect
from .schedule import Pass, plan, without_unsafe_shortcuts
from .statistics import Counts, Statistics
from .training_data import TrainingData


class PassReport(NamedTuple):
    """What one pass of training found, before it changed the model."""

    stage: str
    objective: float
    """Both directions' log likelihood less the method's penalty, over the pairs seen."""
    capped: int
    """How many KL steps ran out of iterations."""


def _expect(
    engine: Engine, data: TrainingData, step: Pass, backend: Backend, done: Callable[[], None]
) -> Statistics:
    merge = partial(Statistics.plus, most=step.most(engine.config))
    parts = (
        backend.reduce(
            expect,
            merge,
            Task(engine, words, step, data.sample(corpus), corpus.pairs, weight),
            shards,
            done,
        )
        for (corpus, weight), shards, words in zip(
            data.corpora, data.shards, data.words, strict=True
        )
    )
    total: Statistics = reduce(merge, parts)
    return total


def _maximise(model: Model, data: TrainingData, step: Pass, seen: Statistics) -> Model:
    known, tokens = data.base, seen.tokens
    if step.kept_stride:  # the model's counts include the base
        known = Counts.saturated(model.keys, model.counts * COUNT_UNIT)
        tokens *= step.kept_stride / (step.kept_stride - 1)
    counts = seen.counts.plus(known).pruned(model.config.max_table)
    jumps = model.jumps
    if step.kind != MODEL1:
        learned = distortion.estimate(jumps, seen.tallies.jumps, model.config)
        # An earlier model keeps its say in proportion to the text that it was trained on.
        old = data.earlier_tokens / (data.earlier_tokens + seen.tokens)
        jumps = (old * data.start.jumps + (1 - old) * learned).astype(learned.dtype)
    context = None
    if seen.tallies.fertility.size:
        context = data.start.context or ContextCounts.none(model.config.recipe, jumps.shape[1])
        context = context.plus(seen.tallies)
    model = dataclasses.replace(
        model,
        context=context,
        keys=counts.keys,
        counts=counts.reals(),
        jumps=jumps,
        labels=priors.estimate_labels(model.config, seen.labels),
        kind=step.kind,
        passes=model.passes + 1,
    )
    share = (tokens + data.earlier_tokens) / model.tokens
    return dataclasses.replace(model, null=priors.estimate_null(model, share))


def train(
    data: TrainingData,
    backend: Backend,
    checkpoint: Checkpoint | None,
    validate: Callable[[Model], float] | None,
    progress: bool,
) -> tuple[Model, list[PassReport]]:
    """Run the schedule. With ``validate``, its last stage stops when that score stops rising.

    Only passes over the whole corpus are scored, so the model that is kept has seen all of it.
    """
    passes = plan(data.config, data.cells, data.earlier is not None, data.guided)
    model, made = checkpoint.resume(data) if checkpoint else (data.start, 0)
    if not made and data.dictionary and (model.passes or model.config.recipe.first_pass_dictionary):
        model = dataclasses.replace(model, keys=data.base.keys, counts=data.base.reals())
    last = len(passes) - data.config.stages[-1][1] if not data.config.sampled else 0
    judged = {p.number for p in passes[last:] if p.stride == 1 and p.kind == passes[-1].kind}
    best = validate(model) if validate and made - 1 in judged else -math.inf
    pairs = data.corpora[0][0].pairs
    shards = sum(map(len, data.shards))
    rounds = shards * sum(1 / step.stride for step in passes[made:])
    history = []
    with Progress("training", pairs, progress, first_half=True) as bar:
        for planned in passes[made:]:
            step = without_unsafe_shortcuts(planned, model, data.pairs)
            engine = Engine.of(model, backend.threads, step.kind, step.least_word_count)
            needs_counts = step.stride > 1 or step.kept_stride or validate
            if not needs_counts:  # their memory is better spent on the new ones
                model = dataclasses.replace(model, keys=data.start.keys, counts=data.start.counts)
            seen = _expect(
                engine, data, step, backend, partial(bar.advance, pairs / rounds / step.stride)
            )
            if not seen.tokens and step.stride == 1:
                raise InputError("no pair in the sample can be aligned; raise --train-sample")
            history.append(PassReport(STAGE_NAMES[step.kind], seen.objective, seen.capped))
            del engine
            improved = _maximise(model, data, step, seen) if seen.tokens else model
            if validate and step.number in judged:
                if (score := validate(improved)) <= best:
                    break
                best = score
            model = improved
            del seen, improved
            if checkpoint:
                checkpoint.save(model, step.number + 1)
    warn_capped(sum(report.capped for report in history), data.config.solver)
    return model, history
