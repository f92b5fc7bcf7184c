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

pytestmark = pytest.mark.filterwarnings("ignore:pair [0-9]+")

PIECES = [
    "the", "cat", "le", "chat", "Dog", "l'eau", "a-b", "myName", "3.5", "H2O", "%s", "{x}", ".",
    ",", "(", ")", '"', "«", "&amp;", "&lt;", "&gt;", "&#233;", "&#x301;", "&#32;", "e\u0301",
    "\u0301", "👩\u200d👩\u200d👧", "👍🏽", "🇫🇷🇩🇪", "黑色的猫", "น้ำแข็ง", "क्षि",
    "\u1112\u1161\u11ab", "ом", "\u0600", "\u200b", "\u00a0", "\t", *"          ",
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
            assert plain == re.sub(r"<(?=[A-Za-z/!]|\w+>)", "&lt;", target)
        cuts = set(np.cumsum([len(part) for part in parts]).tolist())
        assert cuts <= boundaries(plain)
        for entity in re.finditer(r"&#?\w+;", plain, re.ASCII):
            assert not cuts & set(range(entity.start() + 1, entity.end()))


def noisy(pairs, languages):
    results = project_markup_many(pairs, Noise(), tokenizer=PairTokenizer(*languages))
    return zip(pairs, results, strict=True)


def scattered(rng, tags, most):
    """Return random text with the tags in it, in their order."""
    return "".join(text(rng, most) + tag for tag in tags) + text(rng, most)


def tool_tags(rng, ids, depth=0):
    """Return tags of every kind, of which some have no partner."""
    tags = []
    for _ in range(rng.randint(0, 4 - depth)):
        n = next(ids)
        elements = [
            (f"<{n}>", f"</{n}>"),
            (f'<pc id="{n}">', "</pc>"),
            (f'<bpt id="{n}">[b]</bpt>', f'<ept id="{n}">[/b]</ept>'),
            (f"<a href=/{n}/>", "</a>"),
            (f'<li id="{n}">', ""),
            (f'<p id="{n}">', ""),
            (f'<i id="{n}">', ""),
            ("", f"</u{n}>"),
        ]
        if rng.random() < 0.5:
            opening, closing = rng.choice(elements)
            tags += filter(None, [opening, *tool_tags(rng, ids, depth + 1), closing])
        else:
            tags.append(rng.choice([f"<{n}/>", f'<x id="{n}"/>', f'<ph id="{n}">code</ph>']))
    return tags


@pytest.mark.parametrize("languages", TOKENIZERS)
def test_tags_of_tools_appear_once_and_kept_ones_stay(languages):
    rng, pairs = random.Random(f"{languages}"), []
    whole_tag = re.compile(r"<(?:ph|bpt|ept) .*?</\w+>|<[^<>]*>")
    for _ in range(250):
        tags = tool_tags(rng, count())
        for n in range(2):
            start, end = sorted(rng.choices(range(len(tags) + 1), k=2))
            tags.insert(end, f'<em startRef="m{n}"/>')
            tags.insert(start, f'<sm id="m{n}"/>')
        lone = [tag for tag in tags if re.match(r"<(x|ph|bpt|sm|em.*m1|\d+/)", tag)]
        kept = rng.sample([tag for tag in lone if tag != '<sm id="m1"/>'], k=rng.randint(0, 2))
        pairs.append((scattered(rng, tags, 4), scattered(rng, kept, 8)))
    for (source, target), result in noisy(pairs, languages):
        assert sorted(whole_tag.findall(result.text)) == sorted(whole_tag.findall(source))
        rest = result.text
        for tag in set(whole_tag.findall(source)) - set(whole_tag.findall(target)):
            rest = rest.replace(tag, "")
        assert rest == target
        for n in range(2):
            assert result.text.index(f'<sm id="m{n}"') < result.text.index(f'startRef="m{n}"')
        numbered = "".join(re.findall(r"</?\d+>", result.text))
        ElementTree.fromstring("<line>" + re.sub(r"(\d+)", r"n\1", numbered) + "</line>")


@pytest.mark.parametrize("languages", TOKENIZERS)
def test_runs_leave_nothing_between_them(languages):
    rng, pairs = random.Random(f"{languages}"), []
    for _ in range(250):
        contents = [f"<t>{text(rng, 5)}</t>" for _ in range(rng.randint(0, 4))]
        contents += ["<t> cat </t>", "<br/>", "<t> </t>"][: rng.randint(1, 3)]
        rng.shuffle(contents)
        source = "".join(f"<r><rPr><b/></rPr>{content}</r>" for content in contents)
        pairs.append((source, f"{text(rng, 10)}chat{text(rng, 10)}"))
    for (_, target), result in noisy(pairs, languages):
        assert "".join(re.findall(r"<t>([^<]*)</t>", result.text)) == target


@pytest.mark.parametrize("languages", [("en", "fr"), ("none", "none")])
def test_a_placeholder_between_spaces_is_never_glued_in_silence(languages):
    rng, pairs = random.Random(f"{languages}"), []
    words = ["the ", "cat ", "cat  ", "3 ", "dog, "]
    for _ in range(250):
        source = f"{marked(rng, count())} <ph/> {marked(rng, count())}"
        pairs.append((source, text(rng, 8, words)))
    for _, result in noisy(pairs, languages):
        if re.search(r"\w@|@\w", TAG.sub("", result.text.replace("<ph/>", "@"))):
            assert result.doubtful > 0 and result.confidence == 0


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
