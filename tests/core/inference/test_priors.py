"""Each kind of prior knowledge changes the links as intended."""

import pytest

from align_plugin import Aligner, InputError, Pair, ParallelText, SettingsError

LEXICAL = {"stages": "model1:4"}
"""Word order plays no part, so that it cannot outvote the prior under test."""


def pairs(*lines):
    return [tuple(side.split() for side in line.split(" = ")) for line in lines]


def links(aligner, line):
    return str(aligner.align(*pairs(line)[0]))


def test_cognates_across_scripts_and_prefixes_of_unseen_words(sample):
    aligner = Aligner(**LEXICAL).fit(sample)
    assert links(aligner, "Picasso met Tchaikovsky = Чайковский встретил Пикассо").startswith("0-2")
    assert links(aligner, "gardens horses = chevaux jardins") == "0-1 1-0"


def test_lemmas_link_forms_that_share_no_prefix(sample):
    taught = sample + pairs("go|go = aller|aller", "mouse|mouse = oeil|oeil") * 5
    probe = "went|go mice|mouse = yeux|oeil irons|aller"
    assert links(Aligner(factors="word|lemma", **LEXICAL).fit(taught), probe) == "0-1 1-0"
    assert links(Aligner(factors="word|_", **LEXICAL).fit(taught), probe) != "0-1 1-0"


def test_many_factors_are_views(sample):
    def noted(tokens):
        return [(token, "", "", "", "", token) for token in tokens]

    aligner = Aligner(factors="word|a|b|c|d|e", **LEXICAL).fit(
        (noted(s), noted(t)) for s, t in sample
    )
    assert (
        links(aligner, "q|q|q|q|q|dog z|z|z|z|z|water = w|w|w|w|w|eau x|x|x|x|x|chien") == "0-1 1-0"
    )


@pytest.fixture(scope="module")
def tagged():
    """Adjectives change sides, and particles appear from nowhere."""
    words = [chr(97 + n) * 2 for n in range(12)]
    return [
        (
            [(f"a{a}", "ADJ"), (f"n{n}", "NOUN"), (f"v{v}", "VERB")],
            [(f"{n}1", "NOUN"), (f"{a}2", "ADJ"), (f"{a}{v}{n}", "PART"), (f"{v}3", "VERB")],
        )
        for a in words[:6]
        for n in words
        for v in words[:3]
    ]


def test_tags_as_a_link_prior(tagged):
    probe = "qq|VERB ww|NOUN = xx|NOUN yy|VERB"
    options = {"factors": "word|tag", "stages": "model1:4"}
    assert links(Aligner(**options, tag_priors="link").fit(tagged), probe) == "0-1 1-0"
    assert links(Aligner(**options, tag_priors="").fit(tagged), probe) == ""


def test_tags_as_a_null_prior(tagged):
    def linked(priors, tag):
        aligner = Aligner(factors="word|tag", tag_priors=priors).fit(tagged)
        return aligner.posteriors(["qq|NOUN"], [f"xx|{tag}"]).forward[0, 0]

    assert linked("", "PART") == linked("", "NOUN")
    assert linked("null", "PART") < linked("", "PART") < linked("null", "NOUN")


def test_tags_as_a_condition_on_jumps(monkeypatch, tagged):
    monkeypatch.setattr(
        "align_plugin.model.vocabulary._commonest",
        lambda keys, _, most: sorted(set(keys)) if most > 100 else [],
    )

    def backward(priors, tag):
        """How likely the word after the one linked to 777 is to link to the left of it."""
        aligner = Aligner(factors="word|tag", tag_priors=priors).fit(tagged)
        return aligner.posteriors(["qq|", f"777|{tag}", "ww|"], ["777|", "xx|"]).forward[0, 1]

    assert backward("", "NOUN") == backward("", "ADJ")
    assert backward("jump", "NOUN") > 3 * backward("jump", "ADJ")


def test_a_token_with_too_many_factors_is_located(tmp_path):
    (path := tmp_path / "f.txt").write_text("a|a ||| b|b\nc|c ||| d|d\ne|e|e ||| b|b\n")
    with pytest.raises(InputError, match=r"f.txt, line 3: the token 'e\|e\|e' has 3 factors"):
        Aligner(factors="word|lemma").fit(ParallelText(path))
    aligner = Aligner(factors="word|lemma").fit(pairs("a|a = b|b"))
    with pytest.raises(InputError, match=r"f.txt, line 3"):
        list(aligner.align_many(ParallelText(path)))


@pytest.mark.filterwarnings("ignore:.*empty side")
def test_a_bad_token_in_a_skipped_pair_is_located_too(tmp_path):
    (path := tmp_path / "f.txt").write_text("a|a ||| b|b\ne|e|e |||\n")
    with pytest.raises(InputError, match=r"f.txt, line 2: the token 'e\|e\|e' has 3 factors"):
        Aligner(factors="word|lemma").fit(ParallelText(path))


def test_a_dictionary_links_unseen_words_and_yields_to_evidence(sample):
    aligner = Aligner(**LEXICAL).fit(sample)
    probe = "owl fox = renard hibou"
    entries = [("Owl", "hibou"), ("fox", "renard", 2.0), ("cat", "chien")]
    informed = Aligner.from_bytes(Aligner(**LEXICAL).fit(sample, dictionary=entries).to_bytes())
    assert links(informed, probe) == "0-1 1-0" != links(aligner, probe)
    assert links(informed, "cat dog = chien chat") == "0-1 1-0"


def test_an_extra_corpus_helps_through_prefixes_by_its_weight(sample):
    related = pairs("squirrel = ecureuilo", "hedgehog = herissono") * 4
    probe = ["squirrel", "hedgehog"], ["hérisson", "écureuil"]
    none, little, much = (
        Aligner(**LEXICAL).fit(sample, extra=extra).posteriors(*probe).matrix[0, 1]
        for extra in ([], [(related, 0.01)], [(related, 1)])
    )
    assert none < little < much and much > 0.9
    with pytest.raises(SettingsError, match="weight"):
        Aligner().fit(sample, extra=[(related, -1)])


@pytest.mark.filterwarnings("ignore:.*posterior constraints stopped")
@pytest.mark.parametrize("training", ["agreement", "bijective", "symmetric", "hard-matching"])
def test_known_and_forbidden_links_are_obeyed(sample, training):
    aligner, pair = Aligner(training=training).fit(sample), sample[0]
    assert {(1, 1), (5, 5)} <= set(aligner.align(*pair))
    found = aligner.align(*pair, known=[(1, 4), (1, 2)], forbidden=[(5, 5)])
    assert found.targets(1) == [2, 4] and found.sources(4) == [1] and (5, 5) not in found
    assert (6, 6) in found


def test_known_links_teach_the_model(sample):
    source, target = ["owl", "fox"], ["renard", "hibou"]
    plain = Aligner().fit([*sample, (source, target)])
    taught = Aligner().fit([*sample, Pair(source, target, known=[(0, 1), (1, 0)])])
    assert [str(each.align(source, target)) for each in (plain, taught)] == ["0-0 1-1", "0-1 1-0"]


@pytest.mark.parametrize(
    ("hints", "message"),
    [
        ({"known": [(0, 2)]}, "pair 1: link 0-2 lies outside"),
        ({"known": [(0, 0)], "forbidden": [(0, 0)]}, "both known and forbidden"),
        ({"forbidden": [(-1, 0)]}, "negative"),
        ({"known": "0-0"}, "pairs of whole numbers"),
    ],
)
def test_bad_hints(aligner, hints, message):
    with pytest.raises(InputError, match=message):
        aligner.align(["a"], ["b", "c"], **hints)
