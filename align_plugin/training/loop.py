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
from align_plugin.kernels.layout import MODEL1
from align_plugin.model import distortion, priors
from align_plugin.model.config import STAGE_NAMES
from align_plugin.model.context import ContextCounts
from align_plugin.model.model import Model
from align_plugin.progress import Progress

from .checkpoint import Checkpoint
from .expectation import Task, expect
from .material import Material
from .schedule import Pass, plan
from .statistics import Statistics


class PassReport(NamedTuple):
    """What one pass of training found, before it changed the model."""

    stage: str
    objective: float
    """Both directions' log likelihood less the method's penalty, over the pairs seen."""
    capped: int
    """How many KL steps ran out of iterations."""


def _expect(
    engine: Engine, material: Material, step: Pass, backend: Backend, done: Callable[[], None]
) -> Statistics:
    merge = partial(Statistics.plus, most=step.most(engine.config))
    parts = (
        backend.reduce(
            expect,
            merge,
            Task(engine, words, step, material.sample(corpus), corpus.pairs, weight),
            corpus.shards,
            done,
        )
        for (corpus, weight), words in zip(material.corpora, material.words, strict=True)
    )
    total: Statistics = reduce(merge, parts)
    return total


def _maximise(model: Model, material: Material, step: Pass, seen: Statistics) -> Model:
    counts = seen.counts.plus(material.base).pruned(model.config.max_table)
    jumps = model.jumps
    if step.kind != MODEL1:
        learned = distortion.estimate(jumps, seen.tallies.jumps, model.config)
        # An earlier model keeps its say in proportion to the text that it was trained on.
        old = material.earlier_tokens / (material.earlier_tokens + seen.tokens)
        jumps = (old * material.start.jumps + (1 - old) * learned).astype(learned.dtype)
    context = None
    if seen.tallies.fertility.size:
        context = material.start.context or ContextCounts.none(model.config.recipe, jumps.shape[1])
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
    share = (seen.tokens + material.earlier_tokens) / model.tokens
    return dataclasses.replace(model, null=priors.estimate_null(model, share))


def train(
    material: Material,
    backend: Backend,
    checkpoint: Checkpoint | None,
    validate: Callable[[Model], float] | None,
    progress: bool,
) -> tuple[Model, list[PassReport]]:
    """Run the schedule. With ``validate``, its last stage stops when that score stops rising.

    Only passes over the whole corpus are scored, so the model that is kept has seen all of it.
    """
    passes = plan(material.config, material.cells, material.earlier is not None, material.guided)
    model, made = checkpoint.resume(material) if checkpoint else (material.start, 0)
    if (
        not made
        and material.dictionary
        and (model.passes or model.config.recipe.first_pass_dictionary)
    ):
        model = dataclasses.replace(model, keys=material.base.keys, counts=material.base.reals())
    last = len(passes) - material.config.stages[-1][1] if not material.config.sampled else 0
    judged = {p.number for p in passes[last:] if p.stride == 1 and p.kind == passes[-1].kind}
    best = validate(model) if validate and made - 1 in judged else -math.inf
    pairs, shards = material.corpora[0][0].pairs, sum(len(c.shards) for c, _ in material.corpora)
    rounds, history = shards * sum(1 / step.stride for step in passes[made:]), []
    with Progress("training", pairs, progress, first_half=True) as bar:
        for step in passes[made:]:
            engine = Engine.of(model, backend.threads, training=step.kind)
            if step.stride == 1 and not validate:  # nothing can return to these counts
                model = dataclasses.replace(
                    model, keys=material.start.keys, counts=material.start.counts
                )
            seen = _expect(
                engine, material, step, backend, partial(bar.advance, pairs / rounds / step.stride)
            )
            if not seen.tokens and step.stride == 1:
                raise InputError("no pair in the sample can be aligned; raise --train-sample")
            history.append(PassReport(STAGE_NAMES[step.kind], seen.objective, seen.capped))
            del engine
            improved = _maximise(model, material, step, seen) if seen.tokens else model
            if validate and step.number in judged:
                if (score := validate(improved)) <= best:
                    break
                best = score
            model = improved
            del seen, improved
            if checkpoint:
                checkpoint.save(model, step.number + 1)
    warn_capped(sum(report.capped for report in history), material.config.solver)
    return model, history
