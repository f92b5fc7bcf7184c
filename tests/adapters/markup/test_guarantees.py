"""What holds for any input and any links, checked on seeded random lines."""

import html
import random
import re
from itertools import count
from xml.etree import ElementTree

import numpy as np
import pytest
import regex

from align_plugin import Aligner, Posteriors
from align_plugin.adapters.markup import project_markup_many, project_spans_many
from align_plugin.adapters.text import PairTokenizer

PIECES = [
    "the", "cat", "le", "chat", "Dog", "l'eau", "a-b", "myName", "3.5", "H2O", "%s", "{x}", ".",
    ",", "(", ")", '"', "«", "&amp;", "&lt;", "&gt;", "&#233;", "&#x301;", "&#32;", "e\u0301",
    "\u0301", "👩\u200d👩\u200d👧", "👍🏽", "🇫🇷🇩🇪", "黑色的猫", "น้ำแข็ง", "क्षि",
    "\u1112\u1161\u11ab", "\u0600", "\u200b", "\u00a0", "\t", *"          ",
]  # fmt: skip
HOSTILE = [
    "<",
    "&",
    ">",
    "<b>",
    "</g>",
    "<!--",
    "&nbsp;",
    "&own;",
    "\r\n",
    "\x00",
    "\u2028",
    "&amp",
]
TAG = re.compile(r"<[/a-z][^<>]*>")
TOKENIZERS = [("en", "fr"), ("zh", "th"), ("none", "none")]


class Noise(Aligner):
    is_trained = True

    def posteriors_many(self, pairs):
        rng = np.random.default_rng(0)
        for source, target in pairs:
            both = rng.random((2, len(source), len(target)), np.float32) ** 8 * rng.integers(0, 2)
            yield Posteriors(both.mean(axis=0), *both, (0, 0))


def text(rng, most, pieces=PIECES):
    return "".join(rng.choices(pieces, k=rng.randint(0, most)))


def marked(rng, ids, depth=0):
    parts = []
    for _ in range(rng.randint(0, 4 - depth)):
        kind, name = rng.random(), rng.choice(["g", "b"])
        if kind < 0.4:
            parts.append(f'<{name} n="{next(ids)}">{marked(rng, ids, depth + 1)}</{name}>')
        elif kind < 0.7:
            lone = rng.choice(["x", "br", "bx", "ex"])
            parts.append(f'<{lone} n="{next(ids)}" id="{rng.randint(1, 2)}"/>')
        parts.insert(rng.randint(0, len(parts)), text(rng, 6))
    return "".join(parts)


def parents(line):
    root = ElementTree.fromstring(f"<line>{''.join(TAG.findall(line))}</line>")
    return {child.get("n"): parent.get("n") for parent in root.iter() for child in parent}


def boundaries(text):
    return {0, *(each.end() for each in regex.finditer(r"\X", text))}


@pytest.mark.parametrize("languages", TOKENIZERS)
@pytest.mark.parametrize("links", ["noise", "model"])
@pytest.mark.parametrize("escape", [False, True])
def test_markup(languages, links, escape, aligner):
    rng = random.Random(f"{languages}{links}{escape}")
    pairs = [(marked(rng, count()), text(rng, 30, PIECES + HOSTILE)) for _ in range(250)]
    results = project_markup_many(
        pairs,
        Noise() if links == "noise" else aligner,
        tokenizer=PairTokenizer(*languages),
        escape=escape,
    )
    for (source, target), result in zip(pairs, results, strict=True):
        assert sorted(TAG.findall(result.text)) == sorted(TAG.findall(source))
        assert parents(result.text) == parents(source)
        assert 0 <= result.confidence <= 1 and result.doubtful <= result.elements
        parts = TAG.split(result.text)
        plain = "".join(parts)
        if escape:
            assert html.unescape(plain) == target and "<" not in plain
        else:
            assert plain == re.sub("<(?=[A-Za-z/!])", "&lt;", target)
        cuts = set(np.cumsum([len(part) for part in parts]).tolist())
        assert cuts <= boundaries(plain)
        for entity in re.finditer(r"&#?\w+;", plain, re.ASCII):
            assert not cuts & set(range(entity.start() + 1, entity.end()))


@pytest.mark.parametrize("languages", TOKENIZERS)
def test_spans(languages):
    rng, items, nested = random.Random(f"{languages}"), [], 0
    for _ in range(250):
        source, target = text(rng, 30), text(rng, 30, PIECES + HOSTILE)
        spans = [sorted(rng.choices(range(len(source) + 1), k=2)) for _ in range(rng.randint(0, 6))]
        items.append((source, target, spans))
    results = project_spans_many(
        items, Noise(), tokenizer=PairTokenizer(*languages), min_confidence=0
    )
    for (_, target, spans), places in zip(items, results, strict=True):
        kept = [(span, place) for span, place in zip(spans, places, strict=True) if place]
        for (start, end), place in kept:
            assert place.start < place.end and {place.start, place.end} <= boundaries(target)
            for (first, last), outer in kept:
                if first <= start and end <= last:
                    assert outer.start <= place.start and place.end <= outer.end
                    nested += outer != place
    assert nested > 50
