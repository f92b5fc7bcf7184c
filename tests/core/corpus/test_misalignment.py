"""Lines that are out of step are pointed out, and sound corpora are not."""

import random
import re
import warnings

import pytest

from align_plugin import AlignWarning, Corpus, InputError, ParallelText


def place(message):
    return int(re.search(r"near .*?(?:line|pair) (\d+)", str(message))[1])


@pytest.mark.parametrize("lost", [4, 90, 130])
@pytest.mark.parametrize("side", [0, 1])
def test_a_lost_line_is_found(sample, tmp_path, lost, side):
    sides = [list(each) for each in zip(*sample * 2, strict=True)]
    del sides[side][lost]
    with pytest.warns(AlignWarning, match="stop looking like translations") as caught:
        Corpus(list(zip(*sides, strict=False)))
    assert abs(place(caught[0].message) - lost) < 10 and len(caught) == 1
    for name, lines in zip("ab", sides, strict=True):
        (tmp_path / name).write_text("".join(" ".join(line) + "\n" for line in lines), "utf-8")
    with pytest.raises(InputError, match="slip out of step") as error:
        list(ParallelText(tmp_path / "a", tmp_path / "b"))
    assert abs(place(error.value) - lost) < 10


def test_unrelated_sides(sample):
    sources, targets = map(list, zip(*sample, strict=True))
    random.Random(0).shuffle(targets)
    with pytest.warns(AlignWarning, match="stop looking like translations"):
        Corpus(list(zip(sources, targets, strict=True)))


def test_sound_text_is_left_in_peace(sample):
    words = [([a[1]], [b[-2]]) for a, b in sample]
    with warnings.catch_warnings(action="error"):
        for pairs in (sample, sample[:40], sorted(sample, key=lambda p: len(str(p))), words):
            assert len(Corpus(pairs)) == len(pairs)


@pytest.mark.slow
def test_the_benchmark_sets_are_left_in_peace(data):
    sources, targets = map(list, zip(*ParallelText(data / "en-cs" / "corpus.txt.gz"), strict=True))
    targets[::10] = random.Random(0).sample(targets[::10], len(targets[::10]))
    with warnings.catch_warnings(action="error"):
        assert Corpus(list(zip(sources, targets, strict=True)))
        assert all(Corpus(ParallelText(path)) for path in data.glob("*/corpus.txt.gz"))


@pytest.mark.parametrize(
    "text", ["The owl sings.", "女孩读书。", "ក្មេងស្រីកំពុងអានសៀវភៅ", "မိန်းကလေးစာအုပ်ဖတ်နေသည်"]
)
def test_one_raw_pair_is_enough_for_a_warning(text):
    with pytest.warns(AlignWarning, match="the source text .*--tokenize") as caught:
        Corpus([(text.split(), ["a", "."])])
    assert len(caught) == 1
