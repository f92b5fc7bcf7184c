import pytest

from align_plugin import InputError
from align_plugin.adapters.markup import project_spans, project_spans_many
from align_plugin.adapters.markup.aligning import with_training
from align_plugin.adapters.markup.spans import case_of, placed
from align_plugin.adapters.text import PairTokenizer


def moved(source, target, parts, aligner, **options):
    spans = [(source.index(part), source.index(part) + len(part), "LABEL") for part in parts]
    places = project_spans(source, target, spans, aligner, **options)
    return [place and target[place.start : place.end] for place in places]


def test_spans_nest_overlap_and_repeat(lookup):
    parts = [
        "black",
        "black cat",
        "cat sees",
        "a red dog",
        "black",
        "The black cat sees a red dog.",
    ]
    assert moved(parts[-1], "Le noir chat voit un chien rouge. ", parts, lookup) == [
        "noir", "noir chat", "chat voit", "un chien rouge", "noir",
        "Le noir chat voit un chien rouge.",
    ]  # fmt: skip


def test_offsets_count_code_points_of_the_text_as_given(lookup):
    source, target = "😀 the cat\n\nand water", "😀😀 e\u0301 &amp;  le chat\r\net l'eau"
    tokenizer = PairTokenizer("en", "fr")
    assert moved(source, target, ["cat", "water"], lookup, tokenizer=tokenizer) == ["chat", "eau"]


def test_spans_are_placed_together(lookup):
    places = project_spans("cat cat", "chat chat", [(0, 3), (4, 7)], lookup)
    assert {place[:2] for place in places} == {(0, 4), (5, 9)}


def test_spans_without_words_or_links_are_dropped(lookup):
    assert moved("the zebra sees", "le voit", ["zebra", " ", "", "sees"], lookup) == [
        None, None, None, "voit"
    ]  # fmt: skip
    assert moved("the cat", "", ["cat", "the cat"], lookup) == [None, None]


@pytest.mark.parametrize("span", [(2, 1), (-1, 2), (0, 4), (0.0, 1), (1,), {"start": 0}, 3])
def test_a_span_that_does_not_fit_is_named(span, lookup):
    with pytest.raises(InputError, match=r"pair 2: .*span"):
        list(project_spans_many([("cat", "chat", []), ("cat", "chat", [span])], lookup))


def test_paragraphs_are_cut_into_sentences_for_training(lookup):
    source = "The black cat sees a dog. A red dog sees the cat! The 3.5 water"
    target = "le chat noir voit un chien . un chien rouge voit le chat ! le 3.5 eau"
    seen = []

    def train(pairs):
        seen.extend((" ".join(left), " ".join(right)) for left, right in pairs)
        return lookup, None

    cases = [case_of(source, target, [(4, 9)], PairTokenizer("en", "none"))] * 10
    assert [placed(each, 0)[0][:2] for each in with_training(cases, train)] == [(8, 12)] * 10
    assert seen[:3] == [
        ("The black cat sees a dog .", "le chat noir voit un chien ."),
        ("A red dog sees the cat !", "un chien rouge voit le chat !"),
        ("The 3.5 water", "le 3.5 eau"),
    ]
    assert len(seen) == 30
