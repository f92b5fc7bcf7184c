import contextlib
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from align_plugin import AlignWarning, InputError
from align_plugin.evaluation import Gold, gold_pairs, read_gold

EXPECTED = [Gold([(0, 0)], [(1, 2)]), Gold([]), Gold([(0, 1)])]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("0-0 1?2\n\n0-1\n", {}),
        ("0-0  1p2 \r\n\r\n0-1", {}),
        ("0-0-S 1-2-P\n\n0-1-s\n", {}),
        ("0-0\t0-0\t1?2\n\n0-1\n", {}),
        ("0001 1 1 S\n0001 2 3 P 0.5\n0002 0 1 S\n0003 1 2\n", {}),
        ("3\t1\t2\t0.9\n\n1\t2\t3\tP\n1\t1\t1\n", {}),
        ("1 1 1\n1 3 2 P\n3 2 1\n", {"swapped": True}),
        ("a b\tx y z\t0-0 1?2\nc\td\t\ne\tf g\t0-1\tnote\n", {}),
        ("en\tfr\tlinks\na b\tx y z\t0-0 1?2\nc\td\ne\tf g\t0-1\n", {}),
        ("a b ||| x y z ||| 0-0 1?2\nc ||| d |||\ne ||| f g ||| 0-1\n", {}),
        ("a b\tx y z\t0-0 2?1\nc\td\t\ne\tf g\t1-0\n", {"swapped": True}),
        ("x y z\ta b\t0-0 2?1\nd\tc\t\nf g\te\t1-0\n", {"swapped": True}),
        ("0-0 1?2\n\n0-1\n \n\n", {}),
        ('"a b"\t"x y z"\t"0-0 1?2"\n"c"\t"d"\t""\n"e"\t"f g"\t"0-1"\n', {}),
        ('en,fr,links\r\n"a ,","x\ny z",0-0 1?2\r\n\r\ne,f g,0-1\r\n,,\r\n', {}),
        ("sep=;\nen;fr;links\na ,;x y z;0-0 1?2\nc;d;\ne;f g;0-1\n", {}),
        ("1-1 2p3\n\n1-2\n", {"one_based": True}),
        ("1-1 3p2\n\n2-1\n", {"one_based": True, "swapped": True}),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_every_notation_gives_the_same_gold(write, text, options, encoding):
    assert read_gold(write(text, encoding=encoding), **options) == EXPECTED


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("0-0\n1:2\n", {}, "line 2: '1:2' is not a link"),
        ("0-0,1-1,2-2\n", {}, "line 1: '0-0,1-1,2-2' is not a link"),
        ("\n\n", {}, "no gold links"),
        ("1-1\n0-1\n", {"one_based": True}, "line 2: .* leave out --one-based"),
        ("1 1 1\n0-0\n", {}, "line 2: expected 'sentence source target"),
        ("0 1 1\n", {}, "line 1: number the sentences from 1"),
        ("999999999 1 1\n", {}, "at most 1000000"),
        ("a\tb\t0-0\n0-0\n", {}, "line 2: expected source, target and links"),
        ("My gold\t\t\na\tb\t0-0\n", {}, "line 1: expected source, target and links"),
        ("a b\tx y\t1-1 2-2\n", {}, "pass --one-based"),
        ("a\tx y\t1-0\n", {}, "pass --swapped"),
    ],
)
def test_faults_are_named(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read_gold(write(text), **options)


def test_gold_without_a_zero_is_pointed_out(write):
    with pytest.warns(AlignWarning, match="--one-based"):
        read_gold(write("1-1 2-2 3-3\n" * 4))


def test_naacl_sentences_that_start_late_are_pointed_out(write):
    with pytest.warns(AlignWarning, match="only 1 of sentences 1 to 101"):
        assert read_gold(write("101 1 1\n"))[100] == Gold([(0, 0)])


@pytest.mark.parametrize(
    ("gold", "message"),
    [
        ([Gold([(1, 1), (2, 3)])], "counts from 1; pass --one-based"),
        ([Gold([(0, 0), (2, 1)])], "target index first; pass --swapped"),
        ([Gold([(1, 1), (3, 2)])], "--one-based and --swapped"),
        ([Gold([(0, 9)])], "starts with the gold pairs"),
        ([Gold([(0, 0)])] * 2, "1 pairs but the gold has 2"),
    ],
)
def test_the_corpus_gives_misread_gold_away(gold, message):
    with pytest.raises(InputError, match=message):
        gold_pairs([(["a", "b"], ["x", "y", "z"])], gold)


PIECES = [*'01-?pPS \t\n\ra٣ſ.,;"', "23", "|||"]


@settings(derandomize=True, deadline=None, max_examples=400, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=16), st.booleans(), st.booleans())
def test_any_text_gives_gold_or_our_error(tmp_path_factory, pieces, one_based, swapped):
    path = tmp_path_factory.getbasetemp() / "fuzzed gold"
    path.write_bytes("".join(pieces).encode())
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        gold = read_gold(path, one_based=one_based, swapped=swapped)
        assert any(each.possible for each in gold)
