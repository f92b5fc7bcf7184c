"""eflomal's lower-level interface, which passes files of numbered words."""

import io
from pathlib import Path
from tempfile import NamedTemporaryFile

import pytest

from align_plugin import AlignWarning, InputError, OutputError, SettingsError
from align_plugin.adapters import eflomal
from align_plugin.evaluation import Gold, evaluate
from align_plugin.files import read_links

pytestmark = pytest.mark.usefixtures("in_tmp_path")

PRIORS = [
    "LEX\tblack\tnoir\t30\n",
    "LEX\tBlack\tnoir\t20\n",
    "LEX\tcat\tchat\t50\n",
    "LEX\t<NULL>\tchat\t0.5\n",
    "LEX\tdog\tchat\t1\n",
    "HMMF\t-1\t2\n",
    "HMMR\t1\t3\n",
    "FERF\tcat\t1\t4\n",
    "FERR\tchien\t1\t4\n",
]


def prepare(aligner, source, target, priors=None):
    """Write the files s, t and p, and return what they hold."""
    with Path("s").open("wb") as s, Path("t").open("wb") as t, Path("p").open("w") as p:
        aligner.prepare_files(source, s, target, t, priors, p)
        return [Path(name).read_text() for name in "stp"]


def test_files_are_numbered():
    assert prepare(eflomal.Aligner(), ["Black cat", ""], ["chat noir", "CHAT"], PRIORS) == [
        "2 2\n2 0 1\n0\n",
        "2 2\n2 0 1\n1 0\n",
        "3 3 3 1 1 1 0\n0 1 0.5\n1 2 50\n2 1 50\n-1 2\n1 3\n2 1 4\n",
    ]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((False, 0, 0), ["Cats", "cats"]),
        ((True, 0, 0), ["cats"]),
        ((True, 2, 0), ["ca"]),
        ((True, 0, 2), ["ts"]),
        ((True, 3, 2), ["cat"]),
    ],
)
def test_words_are_folded_and_cut(options, words):
    assert list(eflomal.read_text(["Cats cats"], *options)[1]) == words


def test_an_index_leaves_0_for_null():
    index, sentences, words = eflomal.to_eflomal_text_file(["a b a"], io.BytesIO())
    assert (index["B"], index["c"], len(index), sentences, words) == (2, None, 2, 1, 2)


@pytest.mark.parametrize("mode", ["w", "wb"])
def test_an_overlong_sentence_is_emptied_with_a_warning(tmp_path, mode):
    sentences, _ = eflomal.read_text(["a " * 1023, "a " * 1024], True, 0, 0)
    with NamedTemporaryFile(mode, dir=tmp_path) as file:
        with pytest.warns(AlignWarning, match="1 in all, first on line 2"):
            eflomal.write_text(file, sentences, 1)
        assert Path(file.name).read_text() == "2 1\n1023" + " 0" * 1023 + "\n0\n"


def test_unequal_sides_and_priors_with_no_file_are_refused():
    with pytest.raises(InputError, match="source has 1 lines and the target 2"):
        prepare(eflomal.Aligner(), ["a"], ["x", "y"])
    with pytest.raises(OutputError, match="priors_output_file"):
        eflomal.Aligner().prepare_files(["a"], io.BytesIO(), ["x"], io.BytesIO(), PRIORS, None)


def test_numbers_align_much_as_their_words_do(sides):
    prepare(eflomal.Aligner(), *sides)
    eflomal.align("s", Path("t"), "f", "r", scores_filename_fwd="F")
    eflomal.Aligner().align(*sides, "words.f", "words.r")
    for name in "fr":
        gold = [Gold(frozenset(links), frozenset(links)) for links in read_links(f"words.{name}")]
        assert evaluate(gold, read_links(name)).aer < 0.15
    assert len(Path("F").read_text().splitlines()) == len(sides[0])


@pytest.mark.filterwarnings("ignore:.*too little to learn from")
def test_equal_numbers_are_not_taken_for_cognates():
    numbers = " ".join(map(str, range(1000, 1006)))
    backwards = " ".join(reversed(numbers.split()))
    Path("s").write_text(f"1 2000\n6 {numbers}\n")
    results = []
    for target in (numbers, backwards):
        Path("t").write_text(f"1 2000\n6 {target}\n")
        eflomal.align("s", "t", "f")
        results.append(Path("f").read_text())
    assert results[0] == results[1]


def test_numbered_priors_are_used():
    prepare(eflomal.Aligner(), ["black cat"], ["chat noir"], PRIORS[:3])
    eflomal.align("s", "t", "f", priors_filename="p")
    assert Path("f").read_text() == "1-0 0-1\n"


@pytest.mark.parametrize(
    ("name", "content", "problem"),
    [
        ("s", "black cat\n", "s, line 1: .* Aligner.align"),
        ("s", "1 2\n2 0\n", "s, line 2: expected a length"),
        ("s", "1 2\n1 2\n", "s, line 2: .* below 2"),
        ("s", "1 2\n", "s: this has 0 of its 1 sentences"),
        ("s", "2 2\n1 0\n1 1\n", "t: this has no line 2"),
        ("p", "LEX\ta\tx\t1\n", "p, line 1: expected seven sizes"),
        ("p", "3 3 1 0 0 0 0\n", "p, line 2: expected two words"),
        ("p", "3 3 1 0 0 0 0\n-1 1 1\n", "p, line 2: expected two words"),
        ("p", "3 3 1 1 0 0 0\n1 1 1\n1 nan\n", "p, line 3: expected a jump"),
    ],
)
def test_a_bad_numbered_file_is_named(name, content, problem):
    prepare(eflomal.Aligner(), ["black cat"], ["chat noir"], PRIORS)
    Path(name).write_text(content)
    with pytest.raises(InputError, match=problem):
        eflomal.align("s", "t", "f", priors_filename="p")
    assert not Path("f").exists()


def test_statistics_and_writing_over_an_input_are_refused():
    prepare(eflomal.Aligner(), ["a"], ["x"])
    with pytest.raises(SettingsError, match="calculate_priors"):
        eflomal.align("s", "t", statistics_filename="statistics")
    with pytest.raises(OutputError, match="also an input"):
        eflomal.align("s", "t", "t")


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"source_prefix_len": 3, "target_suffix_len": 2},
        {"source_prefix_len": 4, "source_suffix_len": 2},
    ],
)
def test_the_real_eflomal_writes_the_same_files(need, sides, options):
    real = need("eflomal")
    wanted = prepare(real.Aligner(**options), *sides, PRIORS)
    assert prepare(eflomal.Aligner(**options), *sides, PRIORS) == wanted
